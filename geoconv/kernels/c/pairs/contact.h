/* How two solids lie, and their distance: the twin of geometry/contact.py.

   Each answer rests on something measured in the shapes' own space: an empty slab, two surface
   points, a shared point, an overhang. A pair that has no such proof, or whose proof is within
   rounding of the tolerance, is left to Python; so the two never decide a pair differently.
   Every test is written so that NaN fails it. */
#include <string.h>

#include "pairs.h"
#include "slab.h"
#include "view.h"

/* In units of the pair's size. */
#define MARGIN (64 * EPS) /* more than the rounding of any length near the shapes */
#define PLAIN 1e-6        /* an overlap or overhang that needs no second look */
#define POINT 1e-17       /* a shorter axis is Python's */
#define FAR 1e20          /* and so are centres farther apart */
#define THIN 1e4          /* past this ratio of axes, a view cannot judge contact from within */

typedef enum { NO, YES, MAYBE } Verdict;

/* In an order that is not the caller's: so swapping the shapes cannot change what is decided. */
typedef struct {
    Shape shapes[2];
    Solid solids[2];
    Vector offset;
    double unit, slack;
    int swapped;
    /* Each solid's view of the other, made when it is first needed. */
    int has_view[2], has_nearest[2];
    View views[2];
    Nearest nearests[2];
} Pair;

static int precedes(Shape a, Shape b)
{
    EACH(i) if (a.axes[i] != b.axes[i]) return a.axes[i] < b.axes[i];
    EACH(i) if (a.center[i] != b.center[i]) return a.center[i] < b.center[i];
    return memcmp(a.rotation, b.rotation, N * N * sizeof(double)) < 0;
}

/* Returns whether the pair is in the range that is handled here. */
static int set_up(Pair *pair, Shape first, Shape second)
{
    double size = 0, shortest = DBL_MAX, remoteness = 0;
    int exponent;
    pair->swapped = precedes(second, first);
    pair->shapes[pair->swapped] = first;
    pair->shapes[!pair->swapped] = second;
    for (int k = 0; k < 2; k++) EACH(i) {
        size = larger(size, pair->shapes[k].axes[i]);
        shortest = smaller(shortest, pair->shapes[k].axes[i]);
        remoteness = larger(remoteness, fabs(pair->shapes[k].center[i]));
    }
    if (!(size > 1e-300 && size < 1e300)) return 0;
    pair->unit = size / frexp(size, &exponent); /* a power of two */
    double scale = 1 / pair->unit;
    pair->slack = (1e-12 * size + 8 * EPS * remoteness) * scale;
    EACH(i) pair->offset.at[i] = (pair->shapes[1].center[i] - pair->shapes[0].center[i]) * scale;
    for (int k = 0; k < 2; k++) {
        pair->has_view[k] = pair->has_nearest[k] = 0;
        EACH(i) {
            pair->solids[k].axes.at[i] = pair->shapes[k].axes[i] * scale;
            EACH(j) pair->solids[k].directions[i].at[j] = pair->shapes[k].rotation[j * N + i];
        }
    }
    return shortest * scale >= POINT && dot(pair->offset, pair->offset) < FAR * FAR / 4;
}

/* From the centre of solid k to the other's. */
static Vector offset_from(const Pair *pair, int k) { return times(k ? -1 : 1, pair->offset); }

static const View *view_from(Pair *pair, int k)
{
    if (!pair->has_view[k])
        look(&pair->views[k], &pair->solids[k], &pair->solids[!k], offset_from(pair, k));
    pair->has_view[k] = 1;
    return &pair->views[k];
}

static const Nearest *nearest_from(Pair *pair, int k)
{
    if (!pair->has_nearest[k]) pair->nearests[k] = nearest(view_from(pair, k));
    pair->has_nearest[k] = 1;
    return &pair->nearests[k];
}

static int is_empty(const Pair *pair, const Slab *slab)
{
    return slab->width > pair->slack + MARGIN * (1 + pair->slack);
}

/* The slab across the line of the centres. Returns whether it proves the solids separate. */
static int is_plainly_separate(const Pair *pair, Slab *slab)
{
    if (!(greatest(pair->offset) > POINT)) return 0;
    measure(slab, pair->solids, pair->offset, pair->offset);
    return is_empty(pair, slab);
}

/* A slab that is empty if any is, rounding apart. */
static void rough(Pair *pair, Slab *slab)
{
    Slab other;
    measure(slab, pair->solids, pair->offset, nearest_from(pair, 0)->normal);
    measure(&other, pair->solids, pair->offset, times(-1, nearest_from(pair, 1)->normal));
    if (other.width > slab->width) *slab = other;
}

/* The radius of a ball about the point that lies in the solid; negative if the point is outside. */
static double room(const Solid *solid, Vector point)
{
    return (1 - length(to_sphere(solid, point))) * least(solid->axes);
}

/* Whether a point, given from centre k, lies so deep in both that they more than touch. */
static int is_deep(const Pair *pair, int k, Vector point)
{
    double own = room(&pair->solids[k], point);
    double other = room(&pair->solids[!k], plus(point, -1, offset_from(pair, k)));
    return own >= 0 && other >= 0 && own + other > pair->slack + MARGIN;
}

/* Whether the point is in the solid, or comes into it by a step of `reach` down the gradient. */
static int is_within(const Solid *solid, Vector point, double reach)
{
    Vector u = to_sphere(solid, point);
    if (dot(u, u) <= 1) return 1;
    Vector gradient = combine(solid->directions, quotient(u, solid->axes));
    u = to_sphere(solid, plus(point, -reach / length(gradient), gradient));
    return dot(u, u) <= 1;
}

/* Widens the slab. Returns whether its width, a lower bound on the gap, then meets the upper
   bound that its two supports give. */
static int certify(const Pair *pair, Slab *slab)
{
    if (!climb(slab, pair->solids, pair->offset)) return 0;
    double width = larger(slab->width, 0);
    return length(slab->between) <= width + pair->slack / 2 + 4 * EPS * width;
}

/* The surface point of solid k that faces the other. */
static void write_support(const Pair *pair, const Slab *slab, int k, double *point)
{
    double scale = k ? -pair->unit : pair->unit;
    EACH(i) point[i] = pair->shapes[k].center[i] + scale * slab->supports[k].at[i];
}

/* Returns whether the gap is clear of the tolerance. */
static int write_gap(const Pair *pair, const Slab *slab, double *gap, double *point0,
                     double *point1)
{
    *gap = slab->width * pair->unit;
    write_support(pair, slab, pair->swapped, point0);
    write_support(pair, slab, !pair->swapped, point1);
    return is_empty(pair, slab);
}

/* Whether there is a point of both solids, within half the tolerance. It is given from the
   caller's first centre, and is the one that Python gives. */
static int find_shared(Pair *pair, Vector *point)
{
    int k = pair->swapped;
    Vector offset = offset_from(pair, k);
    const Solid *other = &pair->solids[!k];
    double level = length(to_sphere(other, offset));
    /* The choice of point jumps as the centre leaves the other solid. */
    if (!(fabs(level - 1) * least(other->axes) > MARGIN * length(offset))) return 0;
    *point = level < 1 ? (Vector){{0}} : nearest_from(pair, k)->point;
    return is_within(&pair->solids[k], *point, pair->slack / 4) &&
           is_within(other, plus(*point, -1, offset), pair->slack / 4);
}

int DISTANCE(Shape first, Shape second, double *gap, double *point0, double *point1)
{
    Pair pair;
    Slab slab;
    Vector shared;
    if (!set_up(&pair, first, second)) return 0;
    if (is_plainly_separate(&pair, &slab)) {
        if (certify(&pair, &slab)) return write_gap(&pair, &slab, gap, point0, point1);
    } else if (find_shared(&pair, &shared)) {
        *gap = 0;
        EACH(i) point0[i] = point1[i] = first.center[i] + shared.at[i] * pair.unit;
        return 1;
    }
    rough(&pair, &slab);
    return slab.width > -PLAIN && certify(&pair, &slab) &&
           write_gap(&pair, &slab, gap, point0, point1);
}

/* How far the other solid reaches beyond solid k, along a normal of any length. */
static double overhang(const Pair *pair, int k, Vector normal)
{
    double own = length(along(&pair->solids[k], normal));
    double excess = length(along(&pair->solids[!k], normal)) - own;
    return (dot(normal, offset_from(pair, k)) + excess) / length(normal);
}

static Verdict fits(const Pair *pair, double beyond)
{
    return beyond <= pair->slack / 2 ? YES : beyond > 2 * pair->slack ? NO : MAYBE;
}

static Verdict holds(Pair *pair, int k)
{
    const Solid *outer = &pair->solids[k], *inner = &pair->solids[!k];
    Vector offset = offset_from(pair, k);
    double plain = PLAIN + 2 * pair->slack, distance;
    if (greatest(inner->axes) > greatest(outer->axes) + plain) return NO;
    if (least(inner->axes) > least(outer->axes) + plain) return NO;
    if (greatest(offset) > POINT && overhang(pair, k, offset) > plain) return NO;

    Verdict verdict = fits(pair, overhang(pair, k, farthest(view_from(pair, k), &distance)));
    if (verdict != YES) return verdict;
    if ((1 - distance) * least(outer->axes) > MARGIN) return YES; /* with room to spare */
    if (!(greatest(outer->axes) <= THIN * least(outer->axes))) return MAYBE;

    /* Across a thin shape, an overhang within the tolerance can hide a greater one along it. */
    Solid padded = *outer;
    View view;
    EACH(i) padded.axes.at[i] += pair->slack;
    look(&view, &padded, inner, offset);
    return fits(pair, overhang(pair, k, farthest(&view, &distance)));
}

/* SEPARATE or TOUCHING; or INTERSECTING for any deeper overlap, nested or not. */
static Relation from_outside(Pair *pair)
{
    Slab slab;
    if (is_plainly_separate(pair, &slab)) return SEPARATE;
    for (int k = 0; k < 2; k++)
        if (is_deep(pair, k, (Vector){{0}})) return INTERSECTING;
    for (int k = 0; k < 2; k++) {
        const Nearest *found = nearest_from(pair, k);
        if (is_deep(pair, k, found->point)) return INTERSECTING;
        measure(&slab, pair->solids, pair->offset, times(k ? -1 : 1, found->normal));
        if (is_empty(pair, &slab)) return SEPARATE;
    }
    rough(pair, &slab);
    if (!(slab.width > -PLAIN) || !climb(&slab, pair->solids, pair->offset)) return UNSURE;
    if (is_empty(pair, &slab)) return SEPARATE;
    /* The gap lies between the width and the distance of the supports. */
    double limit = pair->slack - MARGIN;
    return slab.width >= -limit && length(slab.between) <= limit ? TOUCHING : UNSURE;
}

Relation RELATION(Shape first, Shape second)
{
    Pair pair;
    if (!set_up(&pair, first, second)) return UNSURE;
    Relation outside = from_outside(&pair);
    if (outside == SEPARATE || outside == UNSURE) return outside;
    Verdict contains = holds(&pair, pair.swapped), inside = holds(&pair, !pair.swapped);
    if (contains == MAYBE || inside == MAYBE) return UNSURE;
    if (contains == YES) return inside == YES ? EQUAL : CONTAINS;
    return inside == YES ? INSIDE : outside;
}
