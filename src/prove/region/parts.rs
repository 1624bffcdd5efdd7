//! How a proof cut up its region, by the names of the parameters, for a certificate.

use itertools::Itertools;
use num_traits::{One, Zero};

use crate::prove::boxes::cover::{Cover, Split};
use crate::prove::boxes::{Chart, VariableBound};

use crate::arith::bernstein::Side;
use crate::arith::{Rational, integer};
use crate::language::uses::ParameterSet;
use crate::model::Instance;
use crate::prove::eval::symbol::{PolyTerm, Symbol};

#[derive(Clone, Debug)]
pub struct Parts {
    pub varies: Vec<String>,
    /// The numbers among them, each with its lower and upper bound in terms of later ones.
    pub bounds: Vec<(String, [Option<String>; 2])>,
    pub cuts: Vec<Cut>,
}

/// A box that was cut in two.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cut {
    /// Those of its sides that are not all of [0, 1].
    pub sides: Vec<(String, [Rational; 2])>,
    pub axis: String,
    pub at: Rational,
}

impl Parts {
    /// Of the covers that proved a claim for this rho.
    pub(super) fn of(chart: &Chart, covers: &[Cover], rho: &Rational, instance: &Instance, free: ParameterSet) -> Self {
        // For every matrix the checker makes its own charts.
        let (names, covers) = (SymbolNames(instance), if instance.matrix_set().is_some() { &[] } else { covers });
        let free = free.filter(|place| place >= instance.entry_count());
        let bounds = chart.limits.iter().filter(|(symbol, _)| matches!(symbol, Symbol::Parameter(_)));
        let named = |(symbol, ends): &(Symbol, [Option<VariableBound>; 2])| {
            Some((names.of(*symbol)?, ends.each_ref().map(|end| names.text(end.as_ref()?))))
        };
        let cuts = covers.iter().flat_map(|cover| {
            cover.splits_for(rho).into_iter().filter_map(|split| names.cut(&split, &cover.goal.chart.axes))
        });
        Self {
            varies: free.places().map(|place| instance.parameters[place].name.clone()).collect(),
            bounds: bounds.filter_map(named).collect(),
            cuts: cuts.unique().collect(),
        }
    }
}

/// Gives `None` for whatever holds an enclosed number, which has no name.
struct SymbolNames<'a>(&'a Instance);

impl SymbolNames<'_> {
    fn of(&self, symbol: Symbol) -> Option<String> {
        let (place, entry) = symbol.of_parameter().filter(|(place, _)| *place >= self.0.entry_count())?;
        let parameter = &self.0.parameters[place];
        Some(if parameter.is_vector() { format!("{}({})", parameter.name, entry + 1) } else { parameter.name.clone() })
    }

    fn text(&self, limit: &VariableBound) -> Option<String> {
        let term = |(monomial, numerator): &PolyTerm| {
            let coefficient = integer(numerator.clone()) / limit.denominator.at(&|_| integer(0));
            match monomial.powers() {
                [] => Some(coefficient.to_string()),
                [(symbol, _), ..] if coefficient.is_one() => self.of(*symbol),
                [(symbol, _), ..] => Some(format!("{coefficient}*{}", self.of(*symbol)?)),
            }
        };
        let terms: Vec<String> = limit.poly.terms().iter().map(term).collect::<Option<_>>()?;
        Some(if terms.is_empty() { "0".into() } else { terms.join(" + ").replace("+ -", "- ") })
    }

    fn cut(&self, split: &Split, axes: &[Symbol]) -> Option<Cut> {
        let is_narrowed = |(_, side): &(&Symbol, &Side)| !(side.lower.is_zero() && side.upper.is_one());
        let named =
            |(&symbol, side): (&Symbol, &Side)| Some((self.of(symbol)?, [side.lower.clone(), side.upper.clone()]));
        let sides = axes.iter().zip(&split.sides).filter(is_narrowed).map(named).collect::<Option<_>>()?;
        Some(Cut { sides, axis: self.of(axes[split.axis])?, at: split.at.clone() })
    }
}
