/* The whole arithmetic. Each instruction set includes it once, having named its TABLE. */
#include "eberly.h"
#include "forward.h"
#include "maisonobe.h"

const Operation TABLE[OPERATIONS] = {eberly, maisonobe, to_ecef, to_polar, from_polar, normal};
