/* The whole arithmetic. Each instruction set includes it once, having named its TABLE. */
#include "eberly.h"
#include "local.h"
#include "maisonobe.h"

const Operation TABLE[OPERATIONS] = {
    eberly, maisonobe, normal, to_ecef, to_polar, from_polar, geodetic_to_enu, geodetic_to_aer};
