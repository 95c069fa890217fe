//! Instances made in memory, for tests, benchmarks and the fuzzer.

use std::fmt::Write;

use super::table::Table;
use super::{Instance, Source};
use crate::error::Result;
use crate::random::Random;

/// Reads the bytes of a demand file, a site file and perhaps a matrix.
pub fn from_bytes(
    source: &Source,
    demand: &[u8],
    sites: &[u8],
    matrix: Option<&[u8]>,
) -> Result<Instance> {
    let demand = Table::from_memory("demand.csv", demand)?;
    let sites = Table::from_memory("sites.csv", sites)?;
    let matrix = matrix.map(|bytes| Table::from_memory("matrix.csv", bytes)).transpose()?;
    source.tables(&demand, &sites, matrix.as_ref())?.with_open_sites(&source.open)
}

pub fn random_plan(instance: &Instance, choices: usize, random: &mut Random) -> Vec<u32> {
    instance.random_plan(choices, random)
}

pub fn from_graph(source: &Source, text: &str) -> Result<Instance> {
    source.graph("graph.txt", text)
}

/// Places scattered over a square of side 100. A third of the seeds put them on a coarse grid,
/// which makes ties; others weigh by population, have fractional populations or open a site.
pub fn scattered(seed: u64, points: usize, sites: usize) -> Instance {
    let mut random = Random::new(&[seed]);
    let step = if seed.is_multiple_of(3) { 20.0 } else { 0.001 };
    let people_unit = if seed % 5 == 1 { 0.37 } else { 1.0 };
    let mut file = |count| {
        let mut text = String::from("id,x,y,population\n");
        for id in 0..count {
            let [x, y] = [(); 2].map(|()| (random.unit() * 100.0 / step).round() * step);
            let _ =
                writeln!(text, "{id},{x},{y},{}", (1 + random.below(9000)) as f64 * people_unit);
        }
        text
    };
    let source = Source {
        radii: Some([20.0, 40.0]),
        weighted: seed % 4 == 2,
        open: Vec::from_iter((seed % 7 == 4).then(|| "1".into())),
        ..Source::default()
    };
    from_bytes(&source, file(points).as_bytes(), file(sites).as_bytes(), None)
        .expect("the generated files are well formed")
}
