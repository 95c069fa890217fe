//! Markdown tables of means.

pub fn mean<T>(items: &[T], amount: impl Fn(&T) -> f64) -> f64 {
    items.iter().map(amount).sum::<f64>() / items.len() as f64
}

pub fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

pub fn print_row(cells: impl IntoIterator<Item = String>) {
    println!("| {} |", Vec::from_iter(cells).join(" | "));
}

pub fn print_header(cells: impl IntoIterator<Item = String>) {
    let cells = Vec::from_iter(cells);
    let numbers = " ---: |".repeat(cells.len() - 1);
    println!();
    print_row(cells);
    println!("| --- |{numbers}");
}
