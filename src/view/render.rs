//! The template engine. Each kind of template escapes every value in its own way.

use minijinja::{AutoEscape, Environment, UndefinedBehavior};
use serde::Serialize;

use crate::base::text::printable;

/// The named files of a folder beside the caller, each with its text.
macro_rules! embedded {
    ($folder:literal: $($name:literal),*) => { [$(($name, include_str!(concat!($folder, $name)))),*] };
}
pub(super) use embedded;

const SHARED: [(&str, &str); 5] =
    embedded!("templates/": "theme.css", "head.html", "layers.svg", "still.svg", "still.css");

/// An engine with these templates and the shared ones.
pub fn engine(templates: &[(&'static str, &'static str)]) -> Environment<'static> {
    let mut engine = Environment::new();
    engine.set_undefined_behavior(UndefinedBehavior::Strict);
    engine.set_trim_blocks(true);
    engine.set_lstrip_blocks(true);
    engine.set_keep_trailing_newline(true);
    engine.set_auto_escape_callback(|name| match name.rsplit('.').next() {
        Some("md") => AutoEscape::Custom("md"),
        Some("tex") => AutoEscape::Custom("tex"),
        _ => AutoEscape::Html,
    });
    engine.set_formatter(|out, state, value| {
        let text = || printable(&value.to_string());
        match state.auto_escape() {
            _ if value.is_safe() => minijinja::escape_formatter(out, state, value),
            AutoEscape::Custom("md") => Ok(out.write_str(&markdown(&text()))?),
            AutoEscape::Custom(_) => Ok(out.write_str(&latex(&text()))?),
            _ => Ok(out.write_str(&html(&text()))?),
        }
    });
    for (name, source) in templates.iter().chain(&SHARED) {
        engine.add_template(name, source).expect("the embedded templates compile");
    }
    engine
}

pub fn render_with(engine: &Environment, name: &str, context: impl Serialize) -> String {
    let rendered = engine.get_template(name).and_then(|template| template.render(context));
    rendered.expect("the embedded templates match their data")
}

/// Enough for text and for quoted attributes. The engine's own would also spell out each `/`.
fn html(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;")];
    entities
        .into_iter()
        .fold(text.into(), |text: String, (symbol, entity)| text.replace(symbol, entity))
}

fn markdown(text: &str) -> String {
    let escape = |symbol: char| match symbol {
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' => format!("\\{symbol}"),
        _ => symbol.to_string(),
    };
    html(text).chars().map(escape).collect()
}

fn latex(text: &str) -> String {
    let escape = |symbol: char| match symbol {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{symbol}"),
        // After a row's `\\`, these would be read as its options.
        '[' | ']' | '*' => format!("{{{symbol}}}"),
        '\\' => r"\textbackslash{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        'µ' => r"$\mu$".into(),
        '–' => "--".into(),
        _ => symbol.to_string(),
    };
    text.chars().map(escape).collect()
}
