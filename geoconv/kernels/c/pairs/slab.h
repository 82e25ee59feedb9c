/* The widest empty slab between two solids: the twin of geometry/slab.py. */
#ifndef GEOCONV_SLAB_H
#define GEOCONV_SLAB_H

#include "vectors.h"

enum { MAX_STEPS = 200, MAX_HALVINGS = 120 };

typedef struct {
    Vector normal, unit[2], supports[2];
    Vector between; /* from the first's support to the second's */
    Vector skew;    /* the part of that which is not along the normal: the gradient */
    double reach[2], width, error;
} Slab;

static void measure(Slab *slab, const Solid solids[2], Vector offset, Vector normal)
{
    slab->normal = normal = over(normal, length(normal));
    for (int k = 0; k < 2; k++) {
        Vector stretched = along(&solids[k], normal);
        slab->reach[k] = length(stretched);
        slab->unit[k] = over(stretched, slab->reach[k]);
        slab->supports[k] = from_sphere(&solids[k], slab->unit[k]);
    }
    slab->width = dot(normal, offset) - (slab->reach[0] + slab->reach[1]);
    slab->between = plus(offset, -1, plus(slab->supports[0], 1, slab->supports[1]));
    slab->skew = plus(slab->between, -dot(slab->between, normal), normal);
    slab->error = greatest(slab->skew);
}

/* Unit vectors at right angles to the normal and to each other. */
static void tangents(Vector normal, Vector found[N - 1])
{
    const double *n = normal.at;
#if N == 2
    found[0] = (Vector){{-n[1], n[0]}};
#else
    /* Two columns of the reflection that takes the normal to the z axis. */
    double sign = copysign(1, n[2]), scale = 1 / (1 + fabs(n[2]));
    Vector mirror = {{n[0], n[1], n[2] + sign}};
    for (int j = 0; j < 2; j++) {
        found[j] = times(-n[j] * scale, mirror);
        found[j].at[j] += 1;
    }
#endif
}

/* The curvature is rootᵀ·root. Formed outright it is singular for a needle, so the tangents are
   made conjugate on the root itself, and the step is then taken along each in turn. */
static Vector newton_step(const Slab *slab, const Solid solids[2])
{
    Vector ways[N - 1], root[N - 1][2], step = {{0}};
    double damping = larger(slab->width, EPS), weight[2] = {1 / slab->reach[0], 1 / slab->reach[1]};
    tangents(slab->normal, ways);
    for (int j = 0; j < N - 1; j++)
        for (int k = 0; k < 2; k++) {
            Vector stretched = along(&solids[k], ways[j]);
            root[j][k] = plus(stretched, -dot(stretched, slab->unit[k]), slab->unit[k]);
        }
    for (int j = 0; j < N - 1; j++) {
        double curvature = damping * dot(ways[j], ways[j]);
        for (int k = 0; k < 2; k++) curvature += weight[k] * dot(root[j][k], root[j][k]);
        step = plus(step, dot(ways[j], slab->skew) / curvature, ways[j]);
        for (int next = j + 1; next < N - 1; next++) {
            double shared = 0;
            for (int k = 0; k < 2; k++) shared += weight[k] * dot(root[j][k], root[next][k]);
            shared /= curvature;
            ways[next] = plus(ways[next], -shared, ways[j]);
            for (int k = 0; k < 2; k++) root[next][k] = plus(root[next][k], -shared, root[j][k]);
        }
    }
    return step;
}

/* Damped Newton steps on the unit sphere. Returns whether they went as far as rounding allows. */
static int climb(Slab *slab, const Solid solids[2], Vector offset)
{
    double noise = 2 * EPS * greatest(offset);
    for (int k = 0; k < 2; k++) EACH(i) noise += 8 * EPS * solids[k].axes.at[i];

    for (int count = 0; count < MAX_STEPS; count++) {
        if (slab->error <= noise / 16) return 1;
        Vector step = newton_step(slab, solids);
        Slab trial;
        for (int halvings = 0;; halvings++) {
            measure(&trial, solids, offset, plus(slab->normal, 1, step));
            if (slab->error <= noise) { /* one last step, for the last digit */
                if (trial.error < slab->error) *slab = trial;
                return 1;
            }
            double gain = trial.width - slab->width, expected = dot(step, slab->skew);
            if (expected <= noise) { /* the width can no longer judge a step, but the skew can */
                if (trial.error < slab->error) break;
                if (greatest(step) < 16 * EPS) return 1;
            } else if (gain >= 0.25 * expected) {
                break;
            }
            if (halvings == MAX_HALVINGS) return 0;
            step = times(0.5, step);
        }
        *slab = trial;
    }
    return 0;
}

#endif
