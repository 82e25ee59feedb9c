/* Pairs of ellipses. */
#define N 2
#define RELATION geoconv_relation_2
#define DISTANCE geoconv_distance_2
#include "contact.h"
