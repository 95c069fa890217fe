//! The plots, as SVG.

use minijinja::context;
use serde::Serialize;

use super::findings::by_algorithm;
use super::render;
use super::tables::group;
use crate::base::text::duration;
use crate::model::algorithm::Algorithm;
use crate::study::folder::Results;
use crate::study::record::{Checkpoint, Record};

const WIDTH: f64 = 440.0;
const LEFT: f64 = 46.0;
const RIGHT: f64 = WIDTH - 20.0;
const TOP: f64 = 50.0;
const BOTTOM: f64 = 250.0;
/// The width of a letter of a label, and that of a legend's line with its gaps.
const LETTER: f64 = 7.0;
const SWATCH: f64 = 40.0;
/// The points of a curve of gaps, and the most powers of ten that its axis spans.
const GAP_STEPS: usize = 100;
const MOST_DECADES: f64 = 6.0;

/// What the names of the charts' files start with.
pub const KINDS: [&str; 5] = [
    "success-by-generations",
    "success-by-questions",
    "gap-by-generations",
    "gap-by-questions",
    "time-per-generation",
];

#[derive(Serialize)]
pub struct Figure {
    /// The file's name, without `.svg`.
    pub name: String,
    pub svg: String,
}

#[derive(Serialize)]
struct Label {
    x: i32,
    y: i32,
    anchor: &'static str,
    text: String,
}

/// A line in an algorithm's colour, or a grid line when it has no series.
#[derive(Serialize)]
struct Stroke {
    class: String,
    path: String,
}

#[derive(Default, Serialize)]
struct Drawing {
    strokes: Vec<Stroke>,
    labels: Vec<Label>,
}

impl Drawing {
    fn label(&mut self, x: f64, y: f64, anchor: &'static str, text: impl ToString) {
        self.labels.push(Label { x: x as i32, y: y as i32, anchor, text: text.to_string() });
    }

    fn grid(&mut self, path: String) {
        self.strokes.push(Stroke { class: "grid".into(), path });
    }

    fn series(&mut self, kind: &str, algorithm: Algorithm, path: String) {
        // Dashes tell the algorithms that know the user's function apart in print too.
        let dashes = match kind {
            "curve" if algorithm.is_informed() => " dotted",
            "curve" if !algorithm.asks() => " dashed",
            _ => "",
        };
        let colour = algorithm.ordinal().min(7 + algorithm.ordinal() % 2);
        self.strokes.push(Stroke { class: format!("{kind} series{colour}{dashes}"), path });
    }

    /// Marks the amounts of `unit` up to `most`, and returns the last mark.
    fn axis(&mut self, most: usize, unit: &str) -> usize {
        let step = tick_step(most.max(1));
        let end = most.max(1).next_multiple_of(step);
        for tick in (0..=end).step_by(step) {
            self.label(across(tick, end), BOTTOM + 17.0, "middle", tick);
        }
        self.label((LEFT + RIGHT) / 2.0, BOTTOM + 34.0, "middle", unit);
        end
    }

    /// A grid line at this share of the height.
    fn level(&mut self, share: f64, text: String) {
        self.grid(format!("M{LEFT} {:.1}H{RIGHT}", up(share)));
        self.label(LEFT - 6.0, up(share) + 4.0, "end", text);
    }

    /// Draws the curves and their legend, and returns the drawing's height.
    fn curves(&mut self, curves: Vec<(Algorithm, String)>) -> f64 {
        let width = SWATCH + name_width(curves.iter().map(|curve| curve.0));
        let columns = (((WIDTH - LEFT) / width) as usize).max(1);
        let mut y = BOTTOM;
        for (index, (algorithm, path)) in curves.into_iter().enumerate() {
            let x = LEFT + (index % columns) as f64 * width;
            y = BOTTOM + 56.0 + (index / columns) as f64 * 18.0;
            self.series("curve", algorithm, path);
            self.series("curve", algorithm, format!("M{x} {}h22", y - 4.0));
            self.label(x + 27.0, y, "start", algorithm);
        }
        y + 12.0
    }

    fn finish(self, title: &str, subtitle: &str, height: f64) -> String {
        render("chart.svg", context! { title, subtitle, width => WIDTH, height, drawing => self })
    }
}

fn across(amount: usize, end: usize) -> f64 {
    LEFT + (RIGHT - LEFT) * amount as f64 / end as f64
}

fn up(share: f64) -> f64 {
    BOTTOM - (BOTTOM - TOP) * share
}

fn name_width(algorithms: impl Iterator<Item = Algorithm>) -> f64 {
    LETTER * algorithms.map(|algorithm| algorithm.to_string().len()).max().unwrap_or(0) as f64
}

/// 1, 2 or 5 times a power of ten, so that at most five steps reach `most`.
fn tick_step(most: usize) -> usize {
    let steps = (0..18).flat_map(|power| [1, 2, 5].map(|step| step * 10usize.pow(power)));
    steps.into_iter().find(|step| step * 5 >= most).unwrap_or(most)
}

/// The share of runs that had succeeded by each amount of `spent`.
fn success_curves(
    runs: &[&Record],
    unit: &str,
    subtitle: &str,
    spent: fn(&Record) -> usize,
) -> String {
    let mut drawing = Drawing::default();
    let end = drawing.axis(runs.iter().map(|run| spent(run)).max().unwrap_or(0), unit);
    for percent in (0..=100).step_by(25) {
        drawing.level(f64::from(percent) / 100.0, format!("{percent}%"));
    }
    let curve = |(algorithm, runs): (Algorithm, Vec<&Record>)| {
        let mut amounts =
            Vec::from_iter(runs.iter().filter(|run| run.success).map(|run| spent(run)));
        amounts.sort_unstable();
        let mut path = format!("M{LEFT} {BOTTOM}");
        let mut reached = 0;
        for together in amounts.chunk_by(|&a, &b| across(a, end) as i32 == across(b, end) as i32) {
            reached += together.len();
            path += &format!(
                "H{:.1}V{:.1}",
                across(together[0], end),
                up(reached as f64 / runs.len() as f64)
            );
        }
        (algorithm, format!("{path}H{RIGHT}"))
    };
    let height =
        drawing.curves(by_algorithm(runs.iter().copied()).into_iter().map(curve).collect());
    drawing.finish(&format!("Success against {unit}"), subtitle, height)
}

/// The runs' mean gap by each amount of `spent`, on a logarithmic axis whose foot stands for less.
fn gap_curves(
    runs: &[&Record],
    unit: &str,
    subtitle: &str,
    spent: fn(&Checkpoint) -> usize,
) -> Option<String> {
    let runs = runs.iter().copied().filter(|run| !run.gaps.is_empty());
    let mut drawing = Drawing::default();
    let end = drawing.axis(runs.clone().flat_map(|run| &run.gaps).map(spent).max()?, unit);
    let mut amounts = Vec::from_iter((0..=GAP_STEPS).map(|step| step * end / GAP_STEPS));
    amounts.dedup();
    let powers_of = |(algorithm, runs): (Algorithm, Vec<&Record>)| {
        let mean_gap = |amount: usize| {
            let gap = |run: &&Record| {
                run.gaps
                    .iter()
                    .rfind(|mark| spent(mark) <= amount)
                    .map_or(0.0, |mark| f64::from(mark.2))
            };
            runs.iter().map(gap).sum::<f64>() / runs.len() as f64
        };
        (algorithm, Vec::from_iter(amounts.iter().map(|&amount| mean_gap(amount).log10())))
    };
    let series = Vec::from_iter(by_algorithm(runs).into_iter().map(powers_of));
    let powers =
        || series.iter().flat_map(|own| own.1.iter().copied()).filter(|power| power.is_finite());
    let high = powers().reduce(f64::max)?.ceil();
    let low = powers().reduce(f64::min)?.floor().clamp(high - MOST_DECADES, high - 1.0);
    let share = |power: f64| ((power - low) / (high - low)).max(0.0);
    for power in low as i32..=high as i32 {
        let text = if (-3..4).contains(&power) {
            10f64.powi(power).to_string()
        } else {
            format!("1e{power}")
        };
        drawing.level(share(power.into()), text);
    }
    let curve = |(algorithm, powers): &(Algorithm, Vec<f64>)| {
        let points = amounts
            .iter()
            .zip(powers)
            .map(|(&amount, &power)| format!("{:.1} {:.1}", across(amount, end), up(share(power))));
        (*algorithm, format!("M{}", Vec::from_iter(points).join("L")))
    };
    let height = drawing.curves(series.iter().map(curve).collect());
    Some(drawing.finish(&format!("Mean gap (BRSD) against {unit}"), subtitle, height))
}

/// Bars on a logarithmic axis, since the algorithms differ by orders of magnitude.
fn time_bars(runs: &[&Record], subtitle: &str) -> Option<String> {
    let per_generation = |(algorithm, runs): (Algorithm, Vec<&Record>)| {
        let generations: usize = runs.iter().map(|run| run.generations).sum();
        let seconds: f64 = runs.iter().map(|run| run.seconds).sum();
        (generations > 0).then(|| (algorithm, (seconds / generations as f64).max(1e-9)))
    };
    let times: Vec<(Algorithm, f64)> =
        by_algorithm(runs.iter().copied()).into_iter().filter_map(per_generation).collect();
    let powers = || times.iter().map(|time| time.1.log10());
    let low = powers().reduce(f64::min)?.ceil() - 1.0;
    let high = powers().reduce(f64::max)?.ceil();
    let left = 20.0 + name_width(times.iter().map(|time| time.0));
    let bottom = TOP + 26.0 * times.len() as f64;
    let x = |power: f64| left + (RIGHT - 50.0 - left) * (power - low) / (high - low);
    let mut drawing = Drawing::default();
    for power in (low as i32..=high as i32).map(f64::from) {
        drawing.grid(format!("M{:.1} {TOP}V{bottom}", x(power)));
        let tick = duration(10f64.powf(power) * 1.000_001).replace(".00 ", " ").replace(".0 ", " ");
        drawing.label(x(power), bottom + 17.0, "middle", tick);
    }
    for (row, &(algorithm, seconds)) in times.iter().enumerate() {
        let level = TOP + 13.0 + 26.0 * row as f64;
        drawing.series("bar", algorithm, format!("M{left} {level}H{:.1}", x(seconds.log10())));
        drawing.label(left - 6.0, level + 4.0, "end", algorithm);
        drawing.label(x(seconds.log10()) + 6.0, level + 4.0, "start", duration(seconds));
    }
    Some(drawing.finish("Time per generation (log scale)", subtitle, bottom + 28.0))
}

/// Five plots for each kind of user, pooled over p.
pub fn draw(results: &Results) -> Vec<Figure> {
    let mut groups: Vec<_> = results.manifest.users.iter().map(|user| group(&user.name)).collect();
    groups.dedup();
    let caveat = if results.manifest.optima.iter().all(|optimum| optimum.exact) {
        ""
    } else {
        ", against best-known values"
    };
    let mut figures = Vec::new();
    for (slug, title) in groups {
        let subtitle = format!("{title}{caveat}");
        let runs = |applies: fn(Algorithm) -> bool| -> Vec<&Record> {
            results
                .records
                .iter()
                .filter(|run| group(&run.cell.user).0 == slug && applies(run.cell.algorithm))
                .collect()
        };
        let evolving = runs(|algorithm| algorithm != Algorithm::Guided);
        let asking = runs(Algorithm::asks);
        let curves = |runs: &[&Record], unit, spent| {
            (!runs.is_empty()).then(|| success_curves(runs, unit, &subtitle, spent))
        };
        let drawn = [
            curves(&evolving, "generations", |run| run.generations),
            curves(&asking, "questions", |run| run.questions),
            gap_curves(&evolving, "generations", &subtitle, |mark| mark.0),
            gap_curves(&asking, "questions", &subtitle, |mark| mark.1),
            time_bars(&evolving, &subtitle),
        ];
        figures.extend(
            KINDS.into_iter().zip(drawn).filter_map(|(kind, svg)| {
                Some(Figure { name: format!("{kind}-{slug}"), svg: svg? })
            }),
        );
    }
    figures
}
