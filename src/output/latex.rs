//! Text and tables that pdflatex typesets as they read.

use itertools::Itertools;

use super::table::{Cell, CellRole, Table};

/// Digits that fit across a portrait page of the article class, in normal and in small type, and the room between two
/// columns in each.
const NORMAL_WIDTH: (f64, f64) = (67.0, 2.4);
const SMALL_WIDTH: (f64, f64) = (80.0, 1.4);
const LINES_PER_PAGE: usize = 36;

const MATHEMATICS: [(char, &str); 40] = [
    ('ω', r"\omega"),
    ('δ', r"\delta"),
    ('ε', r"\epsilon"),
    ('ρ', r"\rho"),
    ('η', r"\eta"),
    ('ν', r"\nu"),
    ('τ', r"\tau"),
    ('π', r"\pi"),
    ('λ', r"\lambda"),
    ('μ', r"\mu"),
    ('σ', r"\sigma"),
    ('Σ', r"\Sigma"),
    ('≤', r"\leq"),
    ('≥', r"\geq"),
    ('⪯', r"\preceq"),
    ('⪰', r"\succeq"),
    ('≈', r"\approx"),
    ('−', "-"),
    ('±', r"\pm"),
    ('×', r"\times"),
    ('·', r"\cdot"),
    ('‖', r"\|"),
    ('∞', r"\infty"),
    ('√', r"\surd"),
    ('…', r"\ldots"),
    ('<', "<"),
    ('>', ">"),
    ('|', "|"),
    ('ᵀ', r"^{\top}"),
    ('⁰', "^0"),
    ('¹', "^1"),
    ('²', "^2"),
    ('ⁿ', "^n"),
    ('₁', "_1"),
    ('₂', "_2"),
    ('½', r"\frac12"),
    ('Ā', r"\bar{A}"),
    ('\\', r"\backslash"),
    ('^', r"\hat{\ }"),
    ('~', r"\sim"),
];

/// Accented letters that the default font encoding has.
const ACCENTED: &str = "áàâäãåçéèêëíìîïñóòôöõøúùûüýÿßÁÀÂÄÅÇÉÈÊÍÑÓÖØÚÜ–—";

pub fn text(text: &str) -> String {
    let mut out = String::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        let accent = chars
            .next_if(|next| ['\u{302}', '\u{304}'].contains(next))
            .map(|mark| if mark == '\u{302}' { r"\hat" } else { r"\bar" });
        match (MATHEMATICS.iter().find(|(known, _)| *known == c), c) {
            (Some((_, symbol)), _) => out += &format!("${}{{{symbol}}}$", accent.unwrap_or_default()),
            (_, '#' | '$' | '%' | '&' | '_' | '{' | '}') => out += &format!("\\{c}"),
            // At the start of a row, `[` and `*` would belong to the line break before it.
            (_, '[' | ']' | '*' | '`') => out += &format!("{{{c}}}"),
            (_, '"') => out += "''",
            (_, '-') if chars.peek() == Some(&'-') => out += "-{}",
            (_, ' '..='~') => out.push(c),
            _ if ACCENTED.contains(c) => out.push(c),
            _ => out += &format!("{{[U+{:04X}]}}", u32::from(c)),
        }
    }
    out
}

/// Text of the claim language, in the typewriter font, which has each of its signs.
fn source(source: &str) -> String {
    let sign = |c: char| match c {
        '*' => "{*}\\allowbreak{}".into(),
        '^' | '_' | '<' | '>' | '|' | '~' | '\\' | '{' | '}' | '"' => format!("\\char{}{{}}", u32::from(c)),
        _ => text(&c.to_string()),
    };
    format!("\\texttt{{{}}}", source.chars().map(sign).join(""))
}

/// About how many digits wide a text is in Computer Modern.
fn width(text: &str) -> f64 {
    let of = |c: char| match c {
        ' ' | ',' | '.' | ':' | ';' | '[' | ']' | 'i' | 'j' | 'l' | '\'' => 0.6,
        '-' | '(' | ')' | 'f' | 'r' | 's' | 't' | 'I' => 0.78,
        'a' | 'c' | 'e' | 'o' | '/' | '0'..='9' => 1.0,
        'm' | 'w' | 'A'..='Z' => 1.55,
        'b'..='z' => 1.1,
        _ => 1.4,
    };
    text.chars().map(of).sum()
}

/// A number of ours, with its exponent as a power of ten.
pub fn number(number: &str) -> String {
    if number.is_empty() || !number.chars().all(|c| c.is_ascii_digit() || "+-./e".contains(c)) {
        return text(number);
    }
    number
        .split_once('e')
        .map_or_else(|| format!("${number}$"), |(digits, exponent)| format!("${digits} \\times 10^{{{exponent}}}$"))
}

impl Table {
    /// Needs the booktabs package and no other. A table too long for a page comes in several parts.
    pub fn latex(&self) -> String {
        let mut printed = self.clone();
        let left_out = printed.rows.iter_mut().flatten().filter(|cell| cell.role == CellRole::NotForPrint);
        if left_out.map(|cell| cell.text.clear()).count() > 0 {
            printed = printed.without_empty_columns();
        }
        printed.tabulars()
    }

    fn tabulars(&self) -> String {
        let columns = self.columns();
        let width_of_column = |k: usize| {
            // A power of ten is wider than its `e`.
            let of_cell =
                |cell: &Cell| width(&cell.text) + if cell.is_number && cell.text.contains('e') { 3.0 } else { 0.0 };
            self.rows
                .iter()
                .map(|row| of_cell(&row[k]))
                .chain(self.header.get(k).map(|title| width(title)))
                .fold(0.0, f64::max)
        };
        let widths = (0..columns.len()).map(width_of_column).collect_vec();
        let beside = self.columns_that_fit(&widths);
        let alignment: String = beside.iter().map(|&k| if columns[k].1 { 'r' } else { 'l' }).collect();
        let header = if self.header.is_empty() {
            String::new()
        } else {
            beside.iter().map(|&k| text(&self.header[k])).join(" & ") + " \\\\\n\\midrule\n"
        };
        let (mut parts, mut lines) = (vec![String::new()], 0);
        for row in &self.rows {
            let (written, height) = self.latex_row(row, &beside);
            if lines > 0 && lines + height > LINES_PER_PAGE && !self.header.is_empty() {
                parts.push(String::new());
                lines = 0;
            }
            lines += height;
            parts.last_mut().expect("one at least").push_str(&written);
        }
        let is_small = !fits(widths.iter().copied(), NORMAL_WIDTH) && !self.header.is_empty();
        let (open, close) =
            if is_small { ("\\noindent{\\footnotesize\\setlength{\\tabcolsep}{3pt}%\n", "}") } else { ("", "") };
        let part = |rows: &String| {
            format!(
                "{open}\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{header}{rows}\\bottomrule\n\\end{{tabular}}{close}\n"
            )
        };
        parts.iter().map(part).join("\n")
    }

    /// Columns go under their rows until the rest fit: the widest of words first, then figures from the right, and never
    /// a row's name or its verdict.
    fn columns_that_fit(&self, widths: &[f64]) -> Vec<usize> {
        let name = self.columns().iter().position(|&(_, is_numeric)| !is_numeric);
        let is_figure = |k: usize| self.rows.iter().any(|row| row[k].is_figure());
        let may_move = |&k: &usize| Some(k) != name && k > 0 && (self.is_remark(k) || is_figure(k));
        let mut beside = (0..widths.len()).collect_vec();
        while !fits(beside.iter().map(|&k| widths[k]), SMALL_WIDTH) && !self.header.is_empty() {
            let rank = |&k: &usize| if is_figure(k) { (false, k) } else { (true, widths[k] as usize) };
            let Some(widest) = beside.iter().copied().filter(may_move).max_by_key(rank) else { break };
            beside.retain(|&k| k != widest);
        }
        beside
    }

    /// With its height in lines.
    fn latex_row(&self, row: &[Cell], beside: &[usize]) -> (String, usize) {
        let cell = |k: usize| match &row[k].mathematics {
            // Plain brackets let a long formula break into lines.
            Some(formula) => format!("${}$", formula.replace("\\left(", "(").replace("\\right)", ")")),
            None if row[k].is_number => number(&row[k].text),
            None if row[k].role == CellRole::Source => source(&row[k].text),
            None => text(&row[k].text),
        };
        let mut written = beside.iter().map(|&k| cell(k)).join(" & ") + " \\\\\n";
        let under = (0..row.len()).filter(|k| !beside.contains(k) && !row[*k].text.is_empty()).collect_vec();
        if !under.is_empty() {
            let labelled = |&k: &usize| match self.header[k].as_str() {
                "title" => format!("\\emph{{{}}}", cell(k)),
                heading => format!("\\emph{{{}:}} {}", text(heading), cell(k)),
            };
            let words = under.iter().map(labelled).join("; ");
            written += &format!(
                "\\multicolumn{{{}}}{{l}}{{\\quad\\parbox[t]{{0.9\\linewidth}}{{\\raggedright {words}\\strut}}}} \\\\\n",
                beside.len()
            );
        }
        let length: f64 = under.iter().map(|&k| width(&self.header[k]) + width(&row[k].text) + 3.0).sum();
        (written, 1 + (length / NORMAL_WIDTH.0).ceil() as usize)
    }
}

fn fits(widths: impl Iterator<Item = f64>, (page, gap): (f64, f64)) -> bool {
    widths.map(|width| width + gap).sum::<f64>() <= page
}
