//! The place of `database` in a build without the feature `formats`, which knows WGS 84 alone.

pub const WGS84: &str = "+proj=longlat +datum=WGS84";
pub const UNSHIFTED: &str = WGS84;
pub const DATUMS: &str = "6326\t4326\tWGS 84\t\t-180,-90,180,90:0,0,0";
pub const SYSTEMS: &str = "method\t+proj=longlat";

pub fn entry(code: u16) -> Option<(&'static str, &'static str)> {
    (code == 4326).then_some((r#"GEOGCS["WGS 84"]"#, WGS84))
}

pub fn to_proj_string(_: &str) -> Option<String> {
    None
}

pub struct Projection;

impl Projection {
    pub fn new(definition: &str) -> Option<Self> {
        (definition == WGS84).then_some(Self)
    }

    pub fn metres_per_unit(&self) -> Option<f64> {
        None
    }

    pub fn move_to(&self, _: &Self, at: [f64; 2]) -> Option<[f64; 2]> {
        Some(at)
    }
}
