//! Points, boxes and lines on the page, in TeX points.
//!
//! The axes are spelt out, because `map` on an array is slow in the unoptimised builds that tests use.

pub(crate) type Point = [f64; 2];

pub(crate) fn distance(from: Point, to: Point) -> f64 {
    ((to[0] - from[0]).powi(2) + (to[1] - from[1]).powi(2)).sqrt()
}

/// The point that lies this share of the way.
pub(crate) fn between(from: Point, to: Point, share: f64) -> Point {
    [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])]
}

pub(crate) fn towards(from: Point, to: Point, length: f64) -> Point {
    between(from, to, length / distance(from, to).max(1e-9))
}

/// The point of a line that is nearest to another.
pub(super) fn nearest(line: &[Point], point: Point) -> Point {
    let foot = |ends: &[Point]| {
        let [x, y] = ends[0];
        let [end_x, end_y] = ends[1];
        let along = (point[0] - x) * (end_x - x) + (point[1] - y) * (end_y - y);
        between(ends[0], ends[1], (along / distance(ends[0], ends[1]).powi(2).max(1e-9)).clamp(0.0, 1.0))
    };
    let feet = line.windows(2).map(foot).map(|foot| (distance(foot, point), foot));
    feet.min_by(|one, other| one.0.total_cmp(&other.0)).map_or(point, |least| least.1)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub centre: Point,
    pub size: Point,
}

impl Frame {
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let mut low = [f64::MAX; 2];
        let mut high = [f64::MIN; 2];
        for point in points {
            low = [low[0].min(point[0]), low[1].min(point[1])];
            high = [high[0].max(point[0]), high[1].max(point[1])];
        }
        if low > high {
            return Self { centre: [0.0; 2], size: [0.0; 2] };
        }
        Self { centre: between(low, high, 0.5), size: [0, 1].map(|axis| (high[axis] - low[axis]).max(0.0)) }
    }

    pub fn corners(self) -> [Point; 2] {
        let [x, y] = self.centre;
        let [width, height] = self.size;
        [[x - width / 2.0, y - height / 2.0], [x + width / 2.0, y + height / 2.0]]
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { size: [self.size[0] + 2.0 * margin, self.size[1] + 2.0 * margin], ..self }
    }

    pub fn overlaps(self, other: Self) -> bool {
        let along =
            |axis: usize| 2.0 * (self.centre[axis] - other.centre[axis]).abs() < self.size[axis] + other.size[axis];
        along(0) && along(1)
    }

    pub fn contains(self, point: Point) -> bool {
        self.overlaps(Self { centre: point, size: [0.0; 2] })
    }

    /// The shares of the way between two points at which it enters and leaves the frame.
    pub fn passage(self, from: Point, to: Point) -> Option<[f64; 2]> {
        let [low, high] = self.corners();
        let mut shares = [0.0_f64, 1.0];
        for axis in [0, 1] {
            let step = if to[axis] == from[axis] { 1e-9 } else { to[axis] - from[axis] };
            let one = (low[axis] - from[axis]) / step;
            let other = (high[axis] - from[axis]) / step;
            shares = [shares[0].max(one.min(other)), shares[1].min(one.max(other))];
        }
        (shares[0] < shares[1]).then_some(shares)
    }

    pub fn meets(self, line: &[Point]) -> bool {
        line.windows(2).any(|ends| self.passage(ends[0], ends[1]).is_some())
    }
}

/// The length of one line that lies within `gap` of another.
pub(super) fn length_beside(line: &[Point], other: &[Point], gap: f64) -> f64 {
    let beside = |base: &[Point]| {
        let length = distance(base[0], base[1]).max(1e-9);
        let [x, y] = [0, 1].map(|axis| (base[1][axis] - base[0][axis]) / length);
        let local = |point: Point| {
            let right = point[0] - base[0][0];
            let up = point[1] - base[0][1];
            [right * x + up * y, up * x - right * y]
        };
        let strip = Frame { centre: [length / 2.0, 0.0], size: [length, 2.0 * gap] };
        let within = |ends: &[Point]| {
            strip.passage(local(ends[0]), local(ends[1])).map(|[start, end]| (end - start) * distance(ends[0], ends[1]))
        };
        line.windows(2).filter_map(within).sum::<f64>()
    };
    other.windows(2).map(beside).sum()
}

/// A cubic Bézier curve: its start, two control points and its end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Curve(pub [Point; 4]);

impl Curve {
    pub fn straight(start: Point, end: Point) -> Self {
        Self([0.0, 1.0, 2.0, 3.0].map(|third| between(start, end, third / 3.0)))
    }

    pub fn is_straight(self) -> bool {
        let [start, first, second, end] = self.0;
        [first, second].into_iter().all(|control| distance(control, nearest(&[start, end], control)) < 0.05)
    }

    /// De Casteljau's construction, with a share of its own at each level.
    fn blossom(self, [first, second, third]: [f64; 3]) -> Point {
        let Self([start, one, other, end]) = self;
        let upper = [between(start, one, first), between(one, other, first), between(other, end, first)];
        between(between(upper[0], upper[1], second), between(upper[1], upper[2], second), third)
    }

    pub fn at(self, share: f64) -> Point {
        self.blossom([share; 3])
    }

    /// It runs backwards if `from` is the greater.
    pub fn part(self, from: f64, to: f64) -> Self {
        Self([[from, from, from], [from, from, to], [from, to, to], [to, to, to]].map(|shares| self.blossom(shares)))
    }

    /// The part after it has first left a region that it starts in.
    pub fn beyond(self, is_inside: impl Fn(Point) -> bool) -> Option<Self> {
        let mut outside = (1..=16).map(|step| f64::from(step) / 16.0).find(|share| !is_inside(self.at(*share)))?;
        let mut inside = outside - 1.0 / 16.0;
        for _ in 0..12 {
            let middle = inside.midpoint(outside);
            if is_inside(self.at(middle)) { inside = middle } else { outside = middle }
        }
        Some(self.part(outside, 1.0))
    }

    pub fn reversed(self) -> Self {
        self.part(1.0, 0.0)
    }

    /// As short straight pieces.
    pub fn outline(self) -> Vec<Point> {
        let pieces = if self.is_straight() { 1 } else { 10 };
        (0..=pieces).map(|piece| self.at(f64::from(piece) / f64::from(pieces))).collect()
    }
}

/// A line with its corners rounded. It starts and ends straight, for the sake of arrowheads.
pub(super) fn rounded(line: &[Point], radius: f64) -> Vec<Curve> {
    let mut curves = Vec::new();
    let mut last = line[0];
    for (at, &corner) in line.iter().enumerate().take(line.len() - 1).skip(1) {
        let [start, end] = [at - 1, at + 1].map(|next| {
            let length = distance(corner, line[next]);
            let is_end = next == 0 || next == line.len() - 1;
            towards(corner, line[next], radius.min(if is_end { (length - 4.5).max(0.0) } else { length / 2.0 }))
        });
        let bend = Curve([start, between(start, corner, 2.0 / 3.0), between(end, corner, 2.0 / 3.0), end]);
        curves.extend([Curve::straight(last, start), bend]);
        last = end;
    }
    curves.push(Curve::straight(last, line[line.len() - 1]));
    curves.retain(|curve| distance(curve.0[0], curve.0[3]) > 0.01);
    curves
}
