//! Prints Markdown tables, a row at a time.

#[derive(Clone, Copy)]
pub enum Target {
    AtMost(f64),
    AtLeast(f64),
}

impl Target {
    /// The ratio, with the target and whether it is met.
    pub fn judge(self, ratio: f64) -> String {
        match self {
            Self::AtMost(most) if ratio > most => format!("{} (misses {most}x)", times(ratio)),
            Self::AtLeast(least) if ratio < least => format!("{} (misses {least}x)", times(ratio)),
            Self::AtMost(goal) | Self::AtLeast(goal) => format!("{} (meets {goal}x)", times(ratio)),
        }
    }
}

pub fn heading(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

pub fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

pub fn skipped(title: &str, why: &str) {
    println!("\n## {title}\n\nSkipped: {why}.");
}

fn three_digits(value: f64) -> String {
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$}")
}

pub fn times(ratio: f64) -> String {
    three_digits(ratio) + "x"
}

pub fn time(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (unit, name) = units.into_iter().find(|(unit, _)| seconds >= *unit).unwrap_or((1e-9, "ns"));
    format!("{} {name}", three_digits(seconds / unit))
}
