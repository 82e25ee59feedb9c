/* Pairs of ellipsoids. */
#define N 3
#define RELATION geoconv_relation_3
#define DISTANCE geoconv_distance_3
#include "contact.h"
