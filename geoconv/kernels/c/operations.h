/* The whole arithmetic. Each instruction set includes it once, having named its TABLE. */
#include "route.h"
#include "sight.h"

const Operation TABLE[OPERATIONS] = {
    locate, eberly, maisonobe, normal, to_ecef, to_polar, from_polar, route, sight};
