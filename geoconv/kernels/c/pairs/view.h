/* The second solid, in the frame that makes the first the unit sphere and aligns it: the twin of
   _View in geometry/contact.py. It only proposes; what it proposes is measured elsewhere. */
#ifndef GEOCONV_VIEW_H
#define GEOCONV_VIEW_H

#include "vectors.h"

enum { MAX_SWEEPS = 30, MAX_ITERATES = 400 };

typedef struct {
    Vector axes, center, to_frame[N], from_frame[N];
} View;

typedef struct {
    Vector normal; /* the first's, outward */
    Vector point;  /* from the first's centre; in both if they overlap */
} Nearest;

static inline void rotate(Vector rows[N], int i, int j, double cosine, double sine)
{
    Vector old = rows[i];
    rows[i] = plus(times(cosine, old), -sine, rows[j]);
    rows[j] = plus(times(cosine, rows[j]), sine, old);
}

/* The singular values are found by Hestenes's method: turn the rows until they are orthogonal. */
static void look(View *view, const Solid *first, const Solid *second, Vector offset)
{
    Vector rows[N];
    EACH(i) {
        view->to_frame[i] = over(first->directions[i], first->axes.at[i]);
        view->from_frame[i] = times(first->axes.at[i], first->directions[i]);
        rows[i] = along(second, view->to_frame[i]);
    }
    for (int sweep = 0, turned = 1; turned && sweep < MAX_SWEEPS; sweep++) {
        turned = 0;
        EACH(i) for (int j = i + 1; j < N; j++) {
            double a = dot(rows[i], rows[i]), b = dot(rows[j], rows[j]), c = dot(rows[i], rows[j]);
            if (!(c * c > 4 * EPS * EPS * a * b)) continue;
            double half = (b - a) / 2, radius = sqrt(half * half + c * c);
            double run = fabs(half) + radius, scale = 1 / sqrt(2 * radius * run);
            double cosine = run * scale, sine = (half < 0 ? -c : c) * scale;
            rotate(rows, i, j, cosine, sine);
            rotate(view->to_frame, i, j, cosine, sine);
            rotate(view->from_frame, i, j, cosine, sine);
            turned = 1;
        }
    }
    EACH(i) view->axes.at[i] = length(rows[i]);
    view->center = project(view->to_frame, offset);
}

/* The unit vector along y / (u + c) at the largest root of methods/secular.py's equation, where c
   is measured from the axis `pole`: the shortest for the closest point, else the longest. */
static Vector secular(Vector e, Vector y, double pole)
{
    Vector c, v;
    double u = 0;
    EACH(i) {
        c.at[i] = fabs((e.at[i] - pole) * (e.at[i] + pole));
        /* A point on a plane of symmetry is moved off it by far less than rounding. */
        if (c.at[i] == 0) y.at[i] = copysign(larger(fabs(y.at[i]), 1e-40 * pole), y.at[i]);
        u = larger(u, fabs(e.at[i] * y.at[i]) - c.at[i]);
    }
    for (int count = 0; count < MAX_ITERATES; count++) {
        double sum = 0, slope = 0;
        EACH(i) {
            double inverse = 1 / (u + c.at[i]), term = e.at[i] * y.at[i] * inverse;
            sum += term * term;
            slope += term * term * inverse;
        }
        double step = (sum - 1) * sum / (slope * (1 + sqrt(sum)));
        if (step > 0) u += step;
        if (!(step > 1e-9 * u)) break; /* the next would be about its square */
    }
    EACH(i) v.at[i] = y.at[i] / (u + c.at[i]);
    return over(v, length(v));
}

static Nearest nearest(const View *view)
{
    Vector normal = secular(view->axes, view->center, least(view->axes));
    double reach = dot(normal, view->center) - length(product(view->axes, normal));
    Vector point = times(larger(reach, 0), normal);
    if (0 < reach && reach < 1) { /* from the second's surface, halfway to leaving the first */
        Vector inward = plus(view->center, -1, point);
        point = plus(point, smaller(1, (1 - reach) / (2 * length(inward))), inward);
    }
    return (Nearest){combine(view->to_frame, normal), combine(view->from_frame, point)};
}

/* The first's outward normal towards the farthest point of the second, and that point's distance
   in the view. */
static Vector farthest(const View *view, double *distance)
{
    Vector normal = secular(view->axes, view->center, greatest(view->axes));
    *distance = dot(normal, view->center) + length(product(view->axes, normal));
    return combine(view->to_frame, normal);
}

#endif
