"""Attitudes as matrices from a body's axes to a frame's, and as people write them."""

import numpy as np

from geoconv.methods.linear import Matrix, Vector
from geoconv.methods.trig import sine_cosine
from geoconv.methods.types import Array

#: Of the pitch's cosine. Below it, yaw and roll turn about one axis, and the roll is given as 0.
LOCKED = 1e-9


def from_angles(yaw: Array, pitch: Array, roll: Array, degrees: bool) -> Matrix:
    """Z-Y′-X″ angles."""
    (sy, cy), (sp, cp), (sr, cr) = (sine_cosine(angle, degrees) for angle in (yaw, pitch, roll))
    return (
        (cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr),
        (sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr),
        (-sp, cp * sr, cp * cr),
    )


def to_angles(m: Matrix, degrees: bool, locked: Array | float = LOCKED) -> Vector:
    """With the yaw from 0 to a full turn."""
    level = np.hypot(m[0][0], m[1][0])
    is_locked = level < locked
    yaw = np.where(is_locked, np.arctan2(-m[0][1], m[1][1]), np.arctan2(m[1][0], m[0][0]))
    sy, cy = np.sin(yaw), np.cos(yaw)
    # The roll is found from the yaw, so that the two agree however ill-defined each is.
    roll = np.arctan2(sy * m[0][2] - cy * m[1][2], cy * m[1][1] - sy * m[0][1])
    angles = [yaw, np.arctan2(-m[2][0], level * ~is_locked), np.where(is_locked, 0, roll)]
    yaw, pitch, roll = map(np.degrees, angles) if degrees else angles
    turn = 360 if degrees else 2 * np.pi
    yaw = np.where(yaw < 0, yaw + turn, yaw)
    return np.where(yaw == turn, 0, yaw), pitch, roll


def from_quaternion(w: Array, x: Array, y: Array, z: Array) -> Matrix:
    """It need not have unit length."""
    s = 2 / (w * w + x * x + y * y + z * z)
    return (
        (1 - s * (y * y + z * z), s * (x * y - w * z), s * (x * z + w * y)),
        (s * (x * y + w * z), 1 - s * (x * x + z * z), s * (y * z - w * x)),
        (s * (x * z - w * y), s * (y * z + w * x), 1 - s * (x * x + y * y)),
    )


def to_quaternion(m: Matrix) -> Vector:
    """With w ≥ 0. It starts from the largest part, as in Shepperd, *Quaternion from Rotation
    Matrix*, so that nothing cancels."""
    a, b, c = m[0][0], m[1][1], m[2][2]
    wx, wy, wz = m[2][1] - m[1][2], m[0][2] - m[2][0], m[1][0] - m[0][1]
    xy, xz, yz = m[0][1] + m[1][0], m[0][2] + m[2][0], m[1][2] + m[2][1]
    squares = np.broadcast_arrays(1 + a + b + c, 1 + a - b - c, 1 - a + b - c, 1 - a - b + c)
    ww, xx, yy, zz = squares
    largest = np.argmax(squares, axis=0)
    rows = (ww, wx, wy, wz), (wx, xx, xy, xz), (wy, xy, yy, yz), (wz, xz, yz, zz)
    parts = np.array([np.choose(largest, row) for row in rows])
    return list(parts / (np.sqrt((parts**2).sum(axis=0)) * np.where(parts[0] < 0, -1, 1)))
