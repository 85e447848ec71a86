//! Points, boxes and lines on the page, in TeX points.

pub(crate) type Point = [f64; 2];

pub(crate) fn distance(from: Point, to: Point) -> f64 {
    ((to[0] - from[0]).powi(2) + (to[1] - from[1]).powi(2)).sqrt()
}

/// The point that lies this share of the way.
pub(crate) fn between(from: Point, to: Point, share: f64) -> Point {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

pub(crate) fn towards(from: Point, to: Point, length: f64) -> Point {
    between(from, to, length / distance(from, to).max(1e-9))
}

/// The point of a line that is nearest to another.
pub(super) fn nearest(line: &[Point], point: Point) -> Point {
    let foot = |ends: &[Point]| {
        let along: f64 = (0..2).map(|axis| (point[axis] - ends[0][axis]) * (ends[1][axis] - ends[0][axis])).sum();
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
        let (mut low, mut high) = ([f64::MAX; 2], [f64::MIN; 2]);
        for point in points {
            (low, high) =
                ([0, 1].map(|axis| low[axis].min(point[axis])), [0, 1].map(|axis| high[axis].max(point[axis])));
        }
        if low > high {
            return Self { centre: [0.0; 2], size: [0.0; 2] };
        }
        Self { centre: between(low, high, 0.5), size: [0, 1].map(|axis| (high[axis] - low[axis]).max(0.0)) }
    }

    pub fn corners(self) -> [Point; 2] {
        [-0.5, 0.5].map(|sign| [0, 1].map(|axis| self.centre[axis] + sign * self.size[axis]))
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { size: self.size.map(|side| side + 2.0 * margin), ..self }
    }

    pub fn overlaps(self, other: Self) -> bool {
        (0..2).all(|axis| 2.0 * (self.centre[axis] - other.centre[axis]).abs() < self.size[axis] + other.size[axis])
    }

    /// The shares of the way between two points at which it enters and leaves the frame.
    pub fn passage(self, from: Point, to: Point) -> Option<[f64; 2]> {
        let ([low, high], mut shares) = (self.corners(), [0.0_f64, 1.0]);
        for axis in 0..2 {
            let step = if to[axis] == from[axis] { 1e-9 } else { to[axis] - from[axis] };
            let [one, other] = [low, high].map(|corner| (corner[axis] - from[axis]) / step);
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
            let [right, up] = [0, 1].map(|axis| point[axis] - base[0][axis]);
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

/// Each corner of a line as a parabola: where it begins, the corner, and where it ends.
/// The line starts and ends straight, for the sake of arrowheads.
pub(crate) fn bends(line: &[Point], radius: f64) -> impl Iterator<Item = [Point; 3]> {
    (1..line.len().saturating_sub(1)).map(move |at| {
        let [before, after] = [at - 1, at + 1].map(|next| {
            let (length, is_end) = (distance(line[at], line[next]), next == 0 || next == line.len() - 1);
            towards(line[at], line[next], radius.min(if is_end { (length - 4.0).max(0.0) } else { length / 2.0 }))
        });
        [before, line[at], after]
    })
}

/// The line with its corners rounded, as short straight pieces.
pub(super) fn rounded(line: &[Point], radius: f64) -> Vec<Point> {
    let pieces = if radius > 6.0 { 6 } else { 2 };
    let curves = bends(line, radius).flat_map(|[start, corner, end]| {
        let shares = (0..=pieces).map(move |piece| f64::from(piece) / f64::from(pieces));
        shares.map(move |share| between(between(start, corner, share), between(corner, end, share), share))
    });
    line.first().copied().into_iter().chain(curves).chain(line.last().copied()).collect()
}
