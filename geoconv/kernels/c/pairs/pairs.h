/* The distance and relation of two ellipses or ellipsoids. Nothing here knows of Python. */
#ifndef GEOCONV_PAIRS_H
#define GEOCONV_PAIRS_H

/* In the order of geometry.Relation. UNSURE leaves the pair to Python. */
typedef enum { SEPARATE, TOUCHING, INTERSECTING, CONTAINS, INSIDE, EQUAL, UNSURE } Relation;

/* n semi-axes, n coordinates, and n rows of n. */
typedef struct {
    const double *axes, *center, *rotation;
} Shape;

Relation geoconv_relation_2(Shape first, Shape second);
Relation geoconv_relation_3(Shape first, Shape second);

/* These return whether the answer is certified. If it is not, what they wrote means nothing. */
int geoconv_distance_2(Shape first, Shape second, double *gap, double *point0, double *point1);
int geoconv_distance_3(Shape first, Shape second, double *gap, double *point0, double *point1);

#endif
