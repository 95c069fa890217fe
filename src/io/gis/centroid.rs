//! The centroid of any geometry, summed as its vertices stream past. Nothing is allocated by a
//! count in the file, so a damaged one cannot exhaust the memory.

use crate::location::instance::places::Line;

/// A part reaches the date line when a vertex is past this longitude.
const NEAR_DATE_LINE: f64 = 165.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Path {
    #[default]
    Points,
    Line,
    OuterRing,
    Hole,
}

#[derive(Clone, Copy, Default)]
struct Moments {
    mass: f64,
    sums: [f64; 2],
}

impl Moments {
    fn add(&mut self, mass: f64, [east, north]: [f64; 2]) {
        self.mass += mass;
        self.sums = [self.sums[0] + mass * east, self.sums[1] + mass * north];
    }
}

/// Areas outweigh lines, and lines points, as in the Simple Features standard.
#[derive(Default)]
pub struct Centroid {
    /// The first vertex. Sums are taken from it, so that large coordinates lose no digits.
    origin: Option<[f64; 2]>,
    crosses_date_line: bool,
    points: Moments,
    lines: Moments,
    areas: Moments,
    /// What the next vertices belong to.
    pub(super) path: Path,
    /// The first and the last vertex of the path being added, and its signed area.
    ends: Option<[[f64; 2]; 2]>,
    ring: Moments,
    /// The rings and lines, if they are to be kept.
    outline: Option<Vec<Line>>,
}

impl Centroid {
    pub fn new(keeps_outline: bool) -> Self {
        Self { outline: keeps_outline.then(Vec::new), ..Self::default() }
    }

    pub fn into_outline(self) -> Vec<Line> {
        self.outline.unwrap_or_default()
    }

    pub fn add(&mut self, path: Path, vertices: impl IntoIterator<Item = [f64; 2]>) {
        self.path = path;
        for vertex in vertices {
            self.add_vertex(vertex);
        }
        self.end_path();
    }

    pub fn position(&self) -> Option<[f64; 2]> {
        let origin = self.origin?;
        // Rounding leaves a sliver of area in a ring that has none.
        let has_area = self.areas.mass.abs() > 1e-12 * self.lines.mass * self.lines.mass;
        let Moments { mass, sums } = match () {
            () if has_area => self.areas,
            () if self.lines.mass > 0.0 => self.lines,
            () => self.points,
        };
        if sums == [0.0; 2] {
            return Some(origin);
        }
        let [east, north] = [0, 1].map(|axis| origin[axis] + sums[axis] / mass);
        let is_over = self.crosses_date_line && east.abs() > 180.0;
        Some([if is_over { east - 360f64.copysign(east) } else { east }, north])
    }

    pub(super) fn add_vertex(&mut self, vertex: [f64; 2]) {
        let origin = *self.origin.get_or_insert(vertex);
        let mut offset = [vertex[0] - origin[0], vertex[1] - origin[1]];
        let farthest = [0, 1].map(|axis| vertex[axis].abs().max(origin[axis].abs()));
        if offset[0].abs() > 180.0
            && (NEAR_DATE_LINE..=180.001).contains(&farthest[0])
            && farthest[1] <= 90.0
        {
            offset[0] -= 360f64.copysign(offset[0]);
            self.crosses_date_line = true;
        }
        self.points.add(1.0, offset);
        if self.path != Path::Points {
            if let Some(lines) = &mut self.outline {
                if self.ends.is_none() {
                    lines.push(Line { vertices: Vec::new(), is_ring: self.path != Path::Line });
                }
                if let Some(line) = lines.last_mut() {
                    line.vertices.push(vertex);
                }
            }
            let [first, last] = self.ends.unwrap_or([offset; 2]);
            self.add_edge(last, offset);
            self.ends = Some([first, offset]);
        }
    }

    /// An edge of a ring spans a triangle with the origin.
    fn add_edge(&mut self, from: [f64; 2], to: [f64; 2]) {
        let sum = [from[0] + to[0], from[1] + to[1]];
        let [across, up] = [to[0] - from[0], to[1] - from[1]];
        self.lines.add((across * across + up * up).sqrt(), sum.map(|axis| axis / 2.0));
        self.ring.add((from[0] * to[1] - to[0] * from[1]) / 2.0, sum.map(|axis| axis / 3.0));
    }

    pub(super) fn end_path(&mut self) {
        if let (Some([first, last]), Path::OuterRing | Path::Hole) = (self.ends, self.path) {
            self.add_edge(last, first);
            let Moments { mass, sums } = self.ring;
            if mass != 0.0 {
                let area = if self.path == Path::Hole { -mass.abs() } else { mass.abs() };
                self.areas.add(area, sums.map(|sum| sum / mass));
            }
        }
        self.path = Default::default();
        self.ends = Default::default();
        self.ring = Default::default();
    }
}
