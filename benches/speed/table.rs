//! Prints Markdown tables, in columns that also line up in a terminal.

use std::fmt::Display;

const TITLE_WIDTH: usize = 22;
const CELL_WIDTH: usize = 11;

pub fn head<'a>(title: &str, names: impl IntoIterator<Item = &'a str>) {
    let names: Vec<_> = names.into_iter().collect();
    row(title, &names);
    row("---", names.iter().map(|_| "---:"));
}

pub fn row(title: impl Display, cells: impl IntoIterator<Item = impl Display>) {
    print!("| {:TITLE_WIDTH$} |", title.to_string());
    for cell in cells {
        print!(" {cell:>CELL_WIDTH$} |");
    }
    println!();
}
