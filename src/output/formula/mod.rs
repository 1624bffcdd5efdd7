//! Closed forms as an author would write them, in the claim language and in LaTeX.

mod coefficient;
mod diagram;
mod written_out;

use std::cmp::Reverse;

use itertools::Itertools;

use crate::arith::in_n::InN;
use crate::model::Instance;
use crate::prove::all_n::closed_form::ClosedForm;
use crate::prove::eval::symbol::{Monomial, Symbol};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Written {
    pub text: String,
    pub latex: String,
}

/// A term: whether it is taken away, and what is left of it without its sign.
type Signed = (bool, Written);

impl Written {
    fn new(text: impl Into<String>, latex: impl Into<String>) -> Self {
        Self { text: text.into(), latex: latex.into() }
    }

    fn plain(both: impl ToString) -> Self {
        Self::new(both.to_string(), both.to_string())
    }

    /// A parameter, whose name is a user's text.
    fn name(name: &str) -> Self {
        match name {
            "eps" => Self::new(name, r"\epsilon"),
            "alpha" | "beta" | "gamma" | "delta" | "eta" | "theta" | "lambda" | "mu" | "nu" | "sigma" | "tau"
            | "omega" => Self::new(name, format!("\\{name}")),
            _ if name.len() == 1 && name != "_" => Self::plain(name),
            _ => Self::new(name, format!("\\mbox{{{}}}", crate::output::latex::text(name))),
        }
    }

    fn is_one(&self) -> bool {
        self.text.is_empty()
    }

    fn or_one(self) -> Self {
        if self.is_one() { Self::plain(1) } else { self }
    }

    /// The product of nothing has no text.
    fn product(factors: impl IntoIterator<Item = Self>) -> Self {
        let factors = factors.into_iter().filter(|factor| !factor.is_one()).collect_vec();
        Self::new(
            factors.iter().map(|factor| &factor.text).join("*"),
            factors.iter().map(|factor| &factor.latex).join(" "),
        )
    }

    fn power(self, exponent: usize) -> Self {
        match exponent {
            0 => Self::default(),
            1 => self,
            _ => Self::new(format!("{}^{exponent}", self.text), format!("{}^{{{exponent}}}", self.latex)),
        }
    }

    fn transposed(self) -> Self {
        Self::new(self.text + "'", format!("{{{}}}^\\top", self.latex))
    }

    fn bracketed(self) -> Self {
        Self::new(format!("({})", self.text), format!("\\left({}\\right)", self.latex))
    }

    fn sum(terms: &[Signed], between: &str) -> Self {
        let mut sum = Self::default();
        for (is_negative, term) in terms {
            let sign = match (sum.is_one(), is_negative) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => "- ",
                (false, false) => "+ ",
            };
            let (gap, term) = (if sum.is_one() { "" } else { between }, term.clone().or_one());
            sum = Self::new(
                format!("{}{gap}{sign}{}", sum.text, term.text),
                format!("{}{gap}{sign}{}", sum.latex, term.latex),
            );
        }
        if terms.is_empty() { Self::plain(0) } else { sum }
    }
}

fn monomial(monomial: &Monomial, instance: &Instance) -> Written {
    let name = |symbol: Symbol| {
        &instance.parameters[symbol.of_parameter().expect("a closed form has no other symbols").0].name
    };
    Written::product(
        monomial.powers().iter().map(|&(symbol, exponent)| Written::name(name(symbol)).power(exponent as usize)),
    )
}

/// The terms that one power of the parameters multiplies.
fn terms(form: &ClosedForm, power: &Monomial, instance: &Instance) -> Vec<Signed> {
    let mut drawn: Vec<(diagram::Drawn, InN)> = Vec::new();
    for (term, number) in form.sum.terms.iter().filter(|(term, _)| term.monomial == *power) {
        let (next, factor) = diagram::draw(term, instance);
        match drawn.iter_mut().find(|(known, _)| *known == next) {
            Some((_, total)) => *total = total.plus(&number.times(&factor)),
            None => drawn.push((next, number.times(&factor))),
        }
    }
    drawn.retain(|(_, number)| !number.is_zero());
    drawn.sort_by_key(|(drawn, _)| Reverse((drawn.rank, drawn.numbers.text.len(), drawn.clone())));

    let mut terms = Vec::new();
    while let Some((next, number)) = drawn.pop() {
        let is_mirror = |(other, share): &(diagram::Drawn, InN)| {
            Some(&other.matrix) == next.transposed.as_ref() && other.numbers == next.numbers && *share == number
        };
        let matrix = match drawn.iter().position(is_mirror) {
            Some(place) => {
                Written::sum(&[(false, next.matrix), (false, drawn.remove(place).0.matrix)], " ").bracketed()
            }
            None => next.matrix,
        };
        let (is_negative, size) = coefficient::factored(&number);
        terms.push((is_negative, Written::product([size, next.numbers, matrix])));
    }
    terms
}

/// Collected by powers of the parameters, with `between` before each power but the first.
pub fn formula(form: &ClosedForm, instance: &Instance, between: &str) -> Written {
    let powers = form.sum.terms.keys().map(|term| &term.monomial).dedup().sorted_by_key(|power| {
        (power.degree(), power.powers().iter().map(|&(symbol, exponent)| (symbol, Reverse(exponent))).collect_vec())
    });
    let mut parts: Vec<Signed> = Vec::new();
    for power in powers {
        let (factor, mut terms) = (monomial(power, instance), terms(form, power, instance));
        match terms.len() {
            0 => {}
            1 => parts.extend(terms.pop().map(|(is_negative, only)| (is_negative, Written::product([factor, only])))),
            _ if power.is_one() => parts.push((false, Written::sum(&terms, " "))),
            _ => parts.push((false, Written::product([factor, Written::sum(&terms, " ").bracketed()]))),
        }
    }
    Written::sum(&parts, between)
}

/// What is left out of a series, to follow its formula.
pub fn remainder(form: &ClosedForm, instance: &Instance) -> Written {
    let Some(remainder) = form.remainder else { return Written::default() };
    let last = remainder.small.places().last().expect("a series is in something");
    let power = Written::name(&instance.parameters[last].name).power(remainder.order as usize);
    Written::new(format!(" + O({})", power.text), format!(" + O({})", power.latex))
}
