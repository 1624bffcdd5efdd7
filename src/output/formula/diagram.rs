//! A term as a product of matrices, where it is one.

use itertools::Itertools;

use super::{Written, written_out};
use crate::arith::in_n::InN;
use crate::model::Instance;
use crate::prove::all_n::bounds::{Closure, FIRST_SUMMED, LAST, Site, Variable, ZERO};
use crate::prove::all_n::term::{Term, Weight};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Drawn {
    /// Diagonal matrices come first, and multiples of J last.
    pub rank: u8,
    /// The factors that are numbers.
    pub numbers: Written,
    pub matrix: Written,
    /// Set where the transpose is another matrix.
    pub transposed: Option<Written>,
}

/// What multiplies the entries of a vector, label by label.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum DiagramFactor {
    /// The family's vector, whose diagonal matrix has a name.
    Family,
    Vector(Written),
}

/// A matrix between two variables, as its factors from the first to the second. Each of them is symmetric.
type Edge = (Variable, Variable, Vec<Written>);

fn chain(factors: &[Written]) -> Written {
    Written::product(factors.iter().dedup_with_count().map(|(count, factor)| factor.clone().power(count)))
}

fn call(name: &str, argument: Written) -> Written {
    Written::new(format!("{name}({})", argument.text), format!("\\mathrm{{{name}}}({})", argument.latex))
}

fn diagonal(factors: &[DiagramFactor]) -> Vec<Written> {
    let matrix = |factor: &DiagramFactor| {
        if let DiagramFactor::Vector(vector) = factor { call("diag", vector.clone()) } else { Written::plain("D") }
    };
    factors.iter().sorted().map(matrix).collect()
}

fn one() -> Written {
    Written::new("one", r"\mathbf{1}")
}

/// The factors of a column; the last of them is a vector.
fn column(factors: &[DiagramFactor]) -> Vec<Written> {
    let factors = factors.iter().sorted().cloned().collect_vec();
    match factors.split_last() {
        None => vec![one()],
        Some((DiagramFactor::Family, rest)) => [diagonal(rest), vec![Written::plain("d")]].concat(),
        Some((DiagramFactor::Vector(vector), rest)) => [diagonal(rest), vec![vector.clone()]].concat(),
    }
}

fn row(factors: &[DiagramFactor]) -> Written {
    let mut column = column(factors);
    let vector = column.pop().expect("it ends in a vector");
    let vector = if vector.text.contains('*') { vector.bracketed() } else { vector };
    Written::product([vector.transposed(), chain(&column.into_iter().rev().collect_vec())])
}

struct Graph {
    vertices: Vec<(Variable, Vec<DiagramFactor>)>,
    edges: Vec<Edge>,
    numbers: Vec<Written>,
    /// How many of the numbers are means, and so stand for a sum over n.
    means: usize,
}

impl Graph {
    fn factors(&mut self, variable: Variable) -> &mut Vec<DiagramFactor> {
        &mut self.vertices.iter_mut().find(|(known, _)| *known == variable).expect("edges join vertices").1
    }

    /// Takes out the edges at a vertex, each turned to start there.
    fn take_edges(&mut self, variable: Variable) -> Vec<Edge> {
        let turned = |(from, to, factors): Edge| {
            if from == variable { (from, to, factors) } else { (to, from, factors.into_iter().rev().collect()) }
        };
        self.edges.extract_if(.., |(from, to, _)| *from == variable || *to == variable).map(turned).collect()
    }

    fn add_edge(&mut self, (from, to, factors): Edge) {
        if from == to {
            self.factors(from).push(DiagramFactor::Vector(call("diag", chain(&factors))));
        } else {
            self.edges.push((from, to, factors));
        }
    }

    /// Sums over a vertex with two edges at most, if there is one that is no end.
    fn contract(&mut self, ends: &[Variable]) -> bool {
        let degree =
            |variable: Variable| self.edges.iter().filter(|(from, to, _)| *from == variable || *to == variable).count();
        let inner = self
            .vertices
            .iter()
            .enumerate()
            .filter(|(_, (variable, _))| !ends.contains(variable) && degree(*variable) <= 2);
        let Some((place, _)) = inner.min_by_key(|(_, (variable, _))| degree(*variable)) else { return false };
        let (variable, factors) = self.vertices.remove(place);
        let back = |edge: &Edge| edge.2.iter().rev().cloned().collect_vec();
        match self.take_edges(variable).as_slice() {
            [] => self.add_sum(factors),
            [only] => self.factors(only.1).push(DiagramFactor::Vector(chain(&[back(only), column(&factors)].concat()))),
            [first, second, ..] => {
                self.add_edge((first.1, second.1, [back(first), diagonal(&factors), second.2.clone()].concat()))
            }
        }
        true
    }

    fn add_sum(&mut self, mut factors: Vec<DiagramFactor>) {
        factors.sort();
        let mean = |text: &str, latex: &str| (Written::new(text, latex), 1);
        let (number, means) = match factors.as_slice() {
            [DiagramFactor::Family] => mean("dav", r"d_{\mathrm{av}}"),
            [DiagramFactor::Family, DiagramFactor::Family] => mean("dav2", r"d_{\mathrm{av},2}"),
            [.., DiagramFactor::Family] => (call("trace", chain(&diagonal(&factors))), 0),
            [first, rest @ ..] if !rest.is_empty() => {
                (Written::product([row(std::slice::from_ref(first)), chain(&column(rest))]).bracketed(), 0)
            }
            _ => (Written::product([one().transposed(), chain(&column(&factors))]).bracketed(), 0),
        };
        self.numbers.push(number);
        self.means += means;
    }

    fn between(&mut self, first: Variable, second: Variable) -> Option<Written> {
        let (left, right) = (self.factors(first).clone(), self.factors(second).clone());
        match self.edges.as_slice() {
            [] if left.is_empty() && right.is_empty() => Some(Written::new("J", r"\mathbf{1}\mathbf{1}^\top")),
            [] => Some(Written::product([chain(&column(&left)), row(&right)])),
            [(from, _, factors)] => {
                let factors = if *from == first { factors.clone() } else { factors.iter().rev().cloned().collect() };
                Some(chain(&[diagonal(&left), factors, diagonal(&right)].concat()))
            }
            _ => None,
        }
    }
}

/// Where every variable goes freely over all labels.
fn of_labels(term: &Term, instance: &Instance) -> Option<(Drawn, InN)> {
    let variables = term.sites().map(|site| site.variable).sorted().dedup().collect_vec();
    let free = variables.iter().flat_map(|&variable| Site::of(variable).between(Site::FIRST, Site::of(LAST))).sorted();
    if term.sites().any(|site| site.offset != 0 || site.variable < FIRST_SUMMED)
        || !free.eq(term.bounds.iter().copied())
    {
        return None;
    }
    let mut graph = Graph {
        vertices: variables.iter().map(|&variable| (variable, Vec::new())).collect(),
        edges: Vec::new(),
        numbers: Vec::new(),
        means: 0,
    };
    for &(weight, [first, second]) in &term.weights {
        match weight {
            Weight::Entry => graph.add_edge((first.variable, second.variable, vec![Written::plain("A")])),
            Weight::Parameter(_) if instance.problem.family().is_some() => {
                graph.factors(first.variable).push(DiagramFactor::Family)
            }
            _ => graph.factors(first.variable).push(DiagramFactor::Vector(written_out::name_of(weight, instance))),
        }
    }
    let ends = term.ends.iter().flatten().map(|site| site.variable).collect_vec();
    while graph.contract(&ends) {}
    if graph.vertices.iter().any(|(variable, _)| !ends.contains(variable)) {
        return None;
    }
    let (rank, matrix, transposed) = match term.ends.map(|end| end.map(|site| site.variable)) {
        [None, None] => (0, Written::default(), None),
        [Some(only), None] => (0, chain(&column(graph.factors(only))), None),
        [None, Some(only)] => (0, row(graph.factors(only)), None),
        [Some(first), Some(second)] if first == second => (
            0,
            Some(chain(&diagonal(graph.factors(first)))).filter(|found| !found.is_one()).unwrap_or(Written::plain("I")),
            None,
        ),
        [Some(first), Some(second)] => {
            let (matrix, turned) = (graph.between(first, second)?, graph.between(second, first)?);
            (1 + u8::from(matrix.text == "J"), matrix.clone(), (turned != matrix).then_some(turned))
        }
    };
    graph.numbers.sort();
    let factor = (0..graph.means).fold(InN::whole(1), |factor, _| factor.times(&InN::n()));
    Some((Drawn { rank, numbers: chain(&graph.numbers), matrix, transposed }, factor))
}

/// F, E, e(k) and their like.
fn of_positions(term: &Term) -> Option<Written> {
    let inside = |site: Site| site.between(Site::FIRST, Site::of(LAST));
    let has_only = |bounds: Vec<_>| {
        Closure::of(&bounds)
            .is_some_and(|closure| closure.fewest().into_iter().sorted().eq(term.bounds.iter().copied()))
    };
    let free = term
        .ends
        .iter()
        .flatten()
        .filter(|site| site.variable >= FIRST_SUMMED)
        .flat_map(|site| inside(*site))
        .collect_vec();
    let vector = |site: Site| if [ZERO, LAST].contains(&site.variable) { written_out::unit(site) } else { one() };
    let shift = |distance: i64| Written::plain("F").power(distance.unsigned_abs() as usize);
    let below = |row: Site, column: Site| has_only([free.as_slice(), &[row.at_least(column.plus(1))]].concat());
    Some(match term.ends {
        _ if !term.weights.is_empty() => return None,
        [Some(i), Some(j)] if below(i, j) && i.variable != j.variable && free.len() == 4 => Written::plain("E"),
        [Some(i), Some(j)] if below(j, i) && i.variable != j.variable && free.len() == 4 => {
            Written::plain("E").transposed()
        }
        _ if !has_only(free.clone()) => return None,
        [Some(i), Some(j)] if i.variable == j.variable && !free.is_empty() && i.offset < j.offset => {
            shift(j.offset - i.offset)
        }
        [Some(i), Some(j)] if i.variable == j.variable && !free.is_empty() && i.offset == j.offset => {
            Written::plain("I")
        }
        [Some(i), Some(j)] if i.variable == j.variable && !free.is_empty() => shift(j.offset - i.offset).transposed(),
        [row, column] => {
            Written::product(row.map(vector).into_iter().chain(column.map(|site| vector(site).transposed())))
        }
    })
}

/// With the number that its coefficient is to be multiplied by.
pub fn draw(term: &Term, instance: &Instance) -> (Drawn, InN) {
    of_labels(term, instance).unwrap_or_else(|| {
        let matrix = of_positions(term).unwrap_or_else(|| written_out::sums(term, instance));
        (Drawn { rank: 1, matrix, ..Drawn::default() }, InN::whole(1))
    })
}
