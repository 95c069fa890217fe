//! Programs written against release 0.1 still compile and run. The files in `released/` are its
//! examples, and must never be edited.

#[expect(dead_code, reason = "compiling it is the test")]
#[rustfmt::skip]
mod knapsack;
#[expect(dead_code, reason = "compiling it is the test")]
#[rustfmt::skip]
mod location_study;

use std::path::PathBuf;

use nemoloc::{DecimalMark, ErrorKind, Instance, Location, Problem, Random, Sites, Source};

/// What the examples leave out, with the types that it had.
#[test]
fn the_rest_of_the_released_api_keeps_its_types() {
    fn is_shareable<T: Clone + Send + Sync + Unpin + std::panic::UnwindSafe>() {}
    is_shareable::<(Instance, Source, Sites, Location<'static>)>();
    let mut source = Source::default();
    let _: [&Option<PathBuf>; 4] = [&source.demand, &source.sites, &source.matrix, &source.orlib];
    let _: [&Option<String>; 3] =
        [&source.demand_columns, &source.site_columns, &source.matrix_columns];
    (source.radii, source.unreachable, source.weighted) = (Some([8.0, 16.0]), Some(99.0), true);
    (source.open, source.decimal) = (vec!["5102443".into()], ".".parse::<DecimalMark>().ok());
    let instance = source.load().unwrap();
    let _: &[String] = instance.warnings();

    let mut location: Location<'_> = Location::new(&instance, 3).unwrap();
    let plan: Sites = location.random_plan(&mut Random::new(&[1]));
    assert_eq!(instance.evaluate(&location.site_ids(&plan)).unwrap(), location.evaluate(&plan));
    assert_eq!(Location::new(&instance, 0).err().map(|error| error.kind()), Some(ErrorKind::Input));
}
