//! The plots, as SVG.

use minijinja::context;
use serde::Serialize;

use super::findings::by_algorithm;
use super::render::render;
use super::tables::group;
use crate::algorithm::Algorithm;
use crate::study::folder::Results;
use crate::study::trial::Record;
use crate::text::duration;

const WIDTH: f64 = 440.0;
const LEFT: f64 = 46.0;
const RIGHT: f64 = WIDTH - 20.0;
const TOP: f64 = 50.0;
const BOTTOM: f64 = 250.0;
const LEGEND_COLUMNS: usize = 4;

/// What the names of the charts' files start with.
pub const KINDS: [&str; 3] =
    ["success-by-generations", "success-by-questions", "time-per-generation"];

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
        let dashes = if kind == "curve" && !algorithm.asks() { " dashed" } else { "" };
        let colour = algorithm.ordinal().min(7 + algorithm.ordinal() % 2);
        self.strokes.push(Stroke { class: format!("{kind} series{colour}{dashes}"), path });
    }

    fn finish(self, title: &str, subtitle: &str, height: f64) -> String {
        render("chart.svg", context! { title, subtitle, width => WIDTH, height, drawing => self })
    }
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
    let most = runs.iter().map(|run| spent(run)).max().unwrap_or(0).max(1);
    let step = tick_step(most);
    let end = most.div_ceil(step) * step;
    let x = |amount: usize| LEFT + (RIGHT - LEFT) * amount as f64 / end as f64;
    let y = |share: f64| BOTTOM - (BOTTOM - TOP) * share;
    let mut drawing = Drawing::default();
    for percent in (0..=100).step_by(25) {
        let level = y(f64::from(percent) / 100.0);
        drawing.grid(format!("M{LEFT} {level}H{RIGHT}"));
        drawing.label(LEFT - 6.0, level + 4.0, "end", format!("{percent}%"));
    }
    (0..=end).step_by(step).for_each(|tick| drawing.label(x(tick), BOTTOM + 17.0, "middle", tick));
    drawing.label((LEFT + RIGHT) / 2.0, BOTTOM + 34.0, "middle", unit);
    let mut legend_y = 0.0;
    for (index, (algorithm, runs)) in by_algorithm(runs.iter().copied()).into_iter().enumerate() {
        let mut amounts: Vec<usize> =
            runs.iter().filter(|run| run.success).map(|run| spent(run)).collect();
        amounts.sort_unstable();
        let (mut path, mut reached) = (format!("M{LEFT} {BOTTOM}"), 0);
        for together in amounts.chunk_by(|&a, &b| x(a) as i32 == x(b) as i32) {
            reached += together.len();
            path += &format!("H{:.1}V{:.1}", x(together[0]), y(reached as f64 / runs.len() as f64));
        }
        drawing.series("curve", algorithm, format!("{path}H{RIGHT}"));
        let legend_x = LEFT + (index % LEGEND_COLUMNS) as f64 * 96.0;
        legend_y = BOTTOM + 56.0 + (index / LEGEND_COLUMNS) as f64 * 18.0;
        drawing.series("curve", algorithm, format!("M{legend_x} {}h22", legend_y - 4.0));
        drawing.label(legend_x + 27.0, legend_y, "start", algorithm);
    }
    drawing.finish(&format!("Success against {unit}"), subtitle, legend_y + 12.0)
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
    let (low, high) = (powers().reduce(f64::min)?.ceil() - 1.0, powers().reduce(f64::max)?.ceil());
    let (left, bottom) = (LEFT + 26.0, TOP + 26.0 * times.len() as f64);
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

/// Three plots for each kind of user, pooled over p.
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
        let (evolving, asking) =
            (runs(|algorithm| algorithm != Algorithm::Guided), runs(Algorithm::asks));
        let curves = |runs: &[&Record], unit, spent| {
            (!runs.is_empty()).then(|| success_curves(runs, unit, &subtitle, spent))
        };
        let drawn = [
            curves(&evolving, "generations", |run| run.generations),
            curves(&asking, "questions", |run| run.questions),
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
