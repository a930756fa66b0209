//! Draws the README's picture from the real workbench in a pseudo-terminal:
//!
//! ```sh
//! cargo build --release && cargo run --example screenshot -- target/release/twolab > assets/workbench.svg
//! ```

#[path = "../tests/suite/pty.rs"]
mod pty;

use pty::*;
use std::path::Path;
use std::time::Duration;

const COLUMNS: u16 = 124;
const ROWS: u16 = 30;
const CELL: (u16, u16) = (9, 18);
const PALETTE: [&str; 16] = [
    "#1c1f26", "#e06c75", "#98c379", "#e5c07b", "#61afef", "#c678dd", "#56b6c2", "#d7dae0", "#6b717d", "#f2858e",
    "#b1dc92", "#f5d694", "#7cc3ff", "#da92ee", "#70ced9", "#ffffff",
];

fn colour(colour: vt100::Color) -> Option<String> {
    match colour {
        vt100::Color::Idx(grey @ 232..) => Some(format!("#{0:02x}{0:02x}{0:02x}", 8 + 10 * (grey - 232))),
        vt100::Color::Idx(index) => PALETTE.get(usize::from(index)).map(|name| name.to_string()),
        _ => None,
    }
}

fn copy_tree(from: &Path, to: &Path) -> std::io::Result<()> {
    if from.is_file() {
        return std::fs::copy(from, to).map(drop);
    }
    std::fs::create_dir(to)?;
    for entry in std::fs::read_dir(from)? {
        let name = entry?.file_name();
        copy_tree(&from.join(&name), &to.join(&name))?;
    }
    Ok(())
}

fn main() -> std::io::Result<()> {
    let program = std::fs::canonicalize(std::env::args().nth(1).expect("name the twolab program"))?;
    let folder = tempfile::tempdir()?;
    let project = folder.path().join("turkish");
    copy_tree(&Path::new(env!("CARGO_MANIFEST_DIR")).join("grammars/turkish"), &project)?;
    // The day's fault: a stem that should soften before a vowel.
    let stems = project.join("stems/nouns.lexc");
    std::fs::write(&stems, std::fs::read_to_string(&stems)?.replace("kita%{P%}", "kitap"))?;
    let mut session = Session::start(&[&program.to_string_lossy(), "turkish"], folder.path(), COLUMNS, ROWS);
    session.see("would fit").send(F2).send("ev+N+Pl+Loc\rçocuk+N+Sg+Gen\rkitap+N+Sg+Dat => kitaba\r");
    session.see("not kitaba").go_to("kitap").rest(Duration::from_millis(1000));
    let (width, height) = (COLUMNS * CELL.0, ROWS * CELL.1);
    println!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="DejaVu Sans Mono,Menlo,Consolas,monospace" font-size="15">"#
    );
    println!(r#"<rect width="{width}" height="{height}" fill="{}"/>"#, PALETTE[0]);
    for row in 0..ROWS {
        let cells: Vec<(u16, &vt100::Cell)> = (0..COLUMNS)
            .filter_map(|column| Some((column * CELL.0, session.terminal.screen().cell(row, column)?)))
            .collect();
        let shown: Vec<_> = cells.into_iter().filter(|(_, cell)| !cell.contents().trim().is_empty()).collect();
        // Each run of touching cells is placed on its own, so the columns hold whatever font the viewer has.
        let look = |cell: &vt100::Cell| (cell.fgcolor(), cell.bold());
        for run in shown.chunk_by(|a, b| a.0 + CELL.0 == b.0 && look(a.1) == look(b.1)) {
            let (x, length) = (run[0].0, run.len() as u16 * CELL.0);
            let text = run
                .iter()
                .map(|(_, cell)| cell.contents())
                .collect::<String>()
                .replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('>', "&gt;");
            let (fill, weight) = (
                colour(run[0].1.fgcolor()).unwrap_or(PALETTE[7].into()),
                if run[0].1.bold() { "bold" } else { "normal" },
            );
            println!(
                r#"<text x="{x}" textLength="{length}" y="{}" fill="{fill}" font-weight="{weight}">{text}</text>"#,
                row * CELL.1 + 14
            );
        }
    }
    println!("</svg>");
    Ok(())
}
