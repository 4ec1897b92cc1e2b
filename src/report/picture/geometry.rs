//! Points, curves and boxes in the plane, in pixels with y growing downwards.

use std::fmt;
use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub fn new(x: f64, y: f64) -> Point {
        Point { x, y }
    }

    /// The point at distance 1 in this direction.
    pub fn towards(angle: f64) -> Point {
        Point::new(angle.cos(), angle.sin())
    }

    pub fn length(self) -> f64 {
        // `hypot` would tie a program that is built on a recent system to glibc 2.35.
        (self.x * self.x + self.y * self.y).sqrt()
    }

    pub fn angle(self) -> f64 {
        self.y.atan2(self.x)
    }

    pub fn unit(self) -> Point {
        self * (1.0 / self.length().max(1e-9))
    }

    /// Turned by a right angle.
    pub fn normal(self) -> Point {
        Point::new(self.y, -self.x)
    }

    pub fn dot(self, other: Point) -> f64 {
        self.x * other.x + self.y * other.y
    }
}

impl Add for Point {
    type Output = Point;

    fn add(self, other: Point) -> Point {
        Point::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Point;

    fn sub(self, other: Point) -> Point {
        Point::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Point;

    fn mul(self, factor: f64) -> Point {
        Point::new(self.x * factor, self.y * factor)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:.1},{:.1}", self.x, self.y)
    }
}

/// A cubic Bézier curve.
#[derive(Clone, Copy, Debug)]
pub struct Curve(pub [Point; 4]);

impl Curve {
    pub fn at(&self, t: f64) -> Point {
        let ([a, b, c, d], s) = (self.0, 1.0 - t);
        a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub corner: Point,
    pub size: Point,
}

impl Bounds {
    pub fn around(points: impl Iterator<Item = Point>) -> Bounds {
        let widen = |(low, high): (Point, Point), (p, _): (Point, Point)| {
            (
                Point::new(low.x.min(p.x), low.y.min(p.y)),
                Point::new(high.x.max(p.x), high.y.max(p.y)),
            )
        };
        let (low, high) = points
            .map(|point| (point, point))
            .reduce(widen)
            .unwrap_or_default();
        Bounds {
            corner: low,
            size: high - low,
        }
    }

    /// With a margin, and at least room for the remark on an empty graph.
    pub fn padded(self) -> Bounds {
        let size = Point::new(
            (self.size.x + 32.0).max(180.0),
            (self.size.y + 32.0).max(90.0),
        );
        Bounds {
            corner: self.corner - (size - self.size) * 0.5,
            size,
        }
    }
}
