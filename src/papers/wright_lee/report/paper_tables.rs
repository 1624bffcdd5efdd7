//! The paper's Tables 1 and 2, beside exact rows and a seeded run.

use itertools::{Itertools, iproduct};

use super::{Chapter, Reporter, engine_for, span};
use crate::api::theory::Hypotheses;
use crate::api::values::{ROUNDED_DIGITS, rounded};
use crate::arith::decimal::{Round, brief, significant};
use crate::arith::number::parse_number;
use crate::arith::rational::to_float;
use crate::arith::{Enclosure, Rational, integer};
use crate::engine::simulate::{Simulator, random_start};
use crate::error::Result;
use crate::model::Order;
use crate::output::plot::Status;
use crate::output::rates::decrease_text;
use crate::output::table::{Cell, Table};
use crate::papers::wright_lee::InThePaper;
use crate::papers::wright_lee::family::Family;
use crate::papers::wright_lee::printed::{DELTAS, N, PrintedTable, TABLES};
use crate::papers::wright_lee::theory::{hypotheses_of_theorem, section_four_bounds};
use crate::rate::Rate;

const RUN_EPOCHS: usize = 1000;

struct PaperColumn {
    delta: Rational,
    eps: Rational,
    /// These two are in the order RPCD, RCD, CCD.
    rates: Vec<Rate>,
    observed: Vec<f64>,
    predicted_rcd: f64,
    outside_regime: Vec<&'static str>,
    hypotheses: Hypotheses,
}

impl PaperColumn {
    fn new(reporter: &Reporter, table: &PrintedTable, delta: &str) -> Result<Self> {
        let delta = parse_number(delta)?;
        let eps =
            if table.eps_is_root { rounded(&Enclosure::point(&delta / integer(10)).root(2)) } else { delta.clone() };
        let (problem, settings) =
            (Family::new(N).delta(delta.clone()).eps(eps.clone()).build()?, reporter.side_settings());
        let (engine, start) = (engine_for(&problem), random_start(N, reporter.seed));
        let observe = |order| {
            let simulator = Simulator::new(&engine, order, &start, reporter.seed)?;
            Ok(simulator.simulate(1, RUN_EPOCHS, 0.0).run(&settings.job_budget())?.observed_rate.unwrap_or(0.0))
        };
        Ok(Self {
            delta,
            eps,
            rates: reporter.side_rates(&problem)?,
            observed: Order::MAIN.into_iter().map(observe).collect::<Result<_>>()?,
            predicted_rcd: section_four_bounds(&problem, &settings)?
                .iter()
                .find(|bound| bound.id == "eq-4.2")
                .map_or(f64::NAN, |bound| bound.decrease()),
            outside_regime: problem.parameters().map(|parameters| parameters.outside_regime()).unwrap_or_default(),
            hypotheses: hypotheses_of_theorem(&problem, &settings, reporter.proves(N))?,
        })
    }

    fn decrease(&self, order: usize) -> f64 {
        1.0 - self.rates[order].value
    }
}

fn table(printed: &PrintedTable, columns: &[PaperColumn], conditions: Status) -> Table {
    let row = |name: &str, status: Status, cell: &dyn Fn(usize, &PaperColumn) -> String| {
        [name.into(), status.name().into()]
            .into_iter()
            .chain(columns.iter().enumerate().map(|(k, column)| Cell::number(cell(k, column))))
            .collect_vec()
    };
    let quoted = |name: &str, values: [f64; 5]| row(name, Status::Printed, &|k, _| decrease_text(values[k]));
    let exact = |order: usize| {
        let status = columns.iter().map(|column| column.rates[order].status()).max().unwrap_or(Status::Float);
        row(&format!("{}, exact", Order::MAIN[order].title()), status, &|_, column| {
            decrease_text(column.decrease(order))
        })
    };
    let sampled = |order: usize| {
        row(&format!("{}, our run", Order::MAIN[order].title()), Status::Sampled, &|_, column| {
            decrease_text(1.0 - column.observed[order])
        })
    };
    let rows = [
        row("ε used", Status::Formula, &|_, column| significant(&column.eps, ROUNDED_DIGITS, Round::Nearest)),
        quoted("CCD, observed", printed.ccd_observed),
        sampled(2),
        quoted("CCD, 1 − ρ(C)²", printed.ccd_spectral),
        exact(2),
        quoted("RCD, observed", printed.rcd_observed),
        sampled(1),
        quoted("RCD, predicted", printed.rcd_predicted),
        row("RCD, the rate behind (4.2)", Status::Formula, &|_, column| decrease_text(column.predicted_rcd)),
        exact(1),
        quoted("RPCD, observed", printed.rpcd_observed),
        sampled(0),
        exact(0),
        row("benchmark 2δ", Status::Formula, &|_, column| decrease_text(2.0 * to_float(&column.delta))),
        row("Theorem 3.9, 1.4δ", Status::Formula, &|_, column| decrease_text(1.4 * to_float(&column.delta))),
        row("within the theory", Status::Printed, &|k, _| if printed.starred[k] { "no" } else { "yes" }.into()),
        row("(1.14) holds", Status::Proved, &|_, column| {
            column.outside_regime.first().map_or("yes".into(), |unmet| format!("needs {unmet}"))
        }),
        row("(3.31) holds too", conditions, &|_, column| {
            match column.hypotheses {
                Hypotheses::Met => "yes",
                Hypotheses::Undecided(_) => "undecided",
                _ if column.outside_regime.is_empty() => "no",
                _ => "n/a",
            }
            .into()
        }),
    ];
    Table::new(
        ["1 − ρ".to_string(), "status".into()].into_iter().chain(DELTAS.map(|delta| format!("δ = {delta}"))),
        rows,
    )
}

pub fn fill(reporter: &Reporter, chapter: &mut Chapter) -> Result<()> {
    reporter.admit_part(5.0)?;
    let cells = iproduct!(&TABLES, DELTAS).collect_vec();
    let columns = reporter
        .stage("the paper's Tables 1 and 2", &cells, |(table, delta)| PaperColumn::new(reporter, table, delta))?;
    let printed = |row: fn(&PrintedTable) -> [f64; 5]| TABLES.iter().flat_map(row).zip(&columns);
    let over_exact = |row, order: usize| span(printed(row).map(|(value, column)| value / column.decrease(order)), 3);
    chapter.prose(format!(
        "The printed rows are Wright and Lee's, at $n = {N}$. They differ from the exact rows for two reasons. First, an observed rate is a geometric \
         mean over the last ten epochs of one run, of unstated length. It is noisy, and it still holds faster modes that have not died out, which \
         matters most for CCD. The printed observed decreases are {} times the exact ones for RPCD, {} for RCD and {} for CCD. Our own run has {RUN_EPOCHS} epochs, from seed {}.",
        over_exact(|table| table.rpcd_observed, 0), over_exact(|table| table.rcd_observed, 1), over_exact(|table| table.ccd_observed, 2), reporter.seed
    ));
    chapter.prose(format!(
        "Second, the paper does not give its $d$, and its two tables differ at the same $\\delta = \\epsilon = 0.1$. Ours is evenly spaced, so \
         $1 - \\rho(C)^2$ can match only within the spread over $d$: the printed values are {} times ours.",
        over_exact(|table| table.ccd_spectral, 2)
    ));
    for ((printed, columns), name) in TABLES.iter().zip(columns.chunks(DELTAS.len())).zip(["table-1", "table-2"]) {
        let eps = if printed.eps_is_root {
            format!(
                "$\\epsilon = \\sqrt{{\\delta/10}}$, to {ROUNDED_DIGITS} digits where it is irrational: exactly {}",
                columns.iter().map(|column| brief(&column.eps)).join(", ")
            )
        } else {
            "$\\epsilon = \\delta$".into()
        };
        let caption = format!(
            "Table {} of Wright and Lee, with {eps}. (3.31) uses the $\\bar\\rho$ measured from Theorem 3.6.",
            printed.number
        );
        chapter.table(name, caption, table(printed, columns, Status::of(reporter.proves(N))));
    }
    let above =
        |factor: f64| columns.iter().filter(|column| column.decrease(0) > factor * to_float(&column.delta)).count();
    let agreeing = TABLES
        .iter()
        .flat_map(|table| table.starred)
        .zip(&columns)
        .filter(|(starred, column)| *starred != (column.hypotheses == Hypotheses::Met))
        .count();
    chapter.findings.push(format!(
        "In the {0} settings of the paper's tables (n = {N}), RPCD's exact decrease is above the proved 1.4δ in {1} and above the benchmark 2δ in {2} ({3}). \
         The paper's marks for which settings meet its hypotheses agree with ours in {agreeing} of {0}.",
        columns.len(), above(1.4), above(2.0), Status::of(reporter.proves(N)).name()
    ));
    Ok(())
}
