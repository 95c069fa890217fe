//! A small location study through the library: how does the rate of questions change the plan
//! that a planner ends with? Run it with `cargo run --release --example location_study`.

use nemoloc::{Answer, Location, Settings, Source};

/// The planner's mind, which the search never sees: kilometres, less a credit for coverage.
fn regret([mean, max, near, _, _]: &[f64; 5]) -> f64 {
    mean + 0.2 * max - near / 500_000.0
}

fn main() -> nemoloc::Result<()> {
    // Set `demand`, `sites` and `radii` to use your own files.
    let instance = Source::default().load()?;
    let location = Location::new(&instance, 4)?;
    let mut planner = |a: &[f64; 5], b: &[f64; 5]| Answer::preferring_lower(regret(a), regret(b));

    println!("ask every  questions  regret  sites");
    for ask_every in [5, 20, 100] {
        let mut settings = Settings::default();
        settings.generations = 400;
        settings.ask_every = ask_every;
        let outcome = nemoloc::run(location.clone(), &mut planner, &settings)?;
        let best = &outcome.population[0];
        let sites = location.site_ids(&best.plan).join(",");
        println!(
            "{ask_every:>9}  {:>9}  {:>6.2}  {sites}",
            outcome.questions,
            regret(&best.objectives)
        );
    }
    Ok(())
}
