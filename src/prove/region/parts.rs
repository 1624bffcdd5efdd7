//! How a proof cut up its region, by the names of the parameters, for a certificate.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_traits::{One, Zero};
use serde::Serialize;

use crate::arith::bernstein::Side;
use crate::arith::{Rational, integer};
use crate::language::uses::ParameterSet;
use crate::model::Instance;
use crate::prove::boxes::cover::{Cover, Split};
use crate::prove::boxes::{Chart, VariableBound};
use crate::prove::eval::symbol::{PolyTerm, Symbol};

/// A certificate has these as they are.
#[derive(Clone, Debug, Serialize)]
pub struct Parts {
    varies: Vec<String>,
    bounds: Vec<NamedBounds>,
    cuts: Vec<Cut>,
}

/// The bounds of a number, in terms of later ones.
#[derive(Clone, Debug, Serialize)]
struct NamedBounds {
    name: String,
    lower: Option<String>,
    upper: Option<String>,
}

/// A box that was cut in two.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
struct Cut {
    /// Those of its sides that are not all of [0, 1].
    #[serde(rename = "box")]
    sides: BTreeMap<String, [String; 2]>,
    axis: String,
    at: String,
}

impl Parts {
    /// Of the covers that proved a claim for this rho.
    pub(super) fn of(chart: &Chart, covers: &[Cover], rho: &Rational, instance: &Instance, free: ParameterSet) -> Self {
        // For every matrix the checker makes its own charts.
        let (names, covers) = (SymbolNames(instance), if instance.matrix_set().is_some() { &[] } else { covers });
        let free = free.filter(|place| place >= instance.entry_count());
        let bounds = chart.limits.iter().filter(|(symbol, _)| matches!(symbol, Symbol::Parameter(_)));
        let named = |(symbol, ends): &(Symbol, [Option<VariableBound>; 2])| {
            let [lower, upper] = ends.each_ref().map(|end| names.text(end.as_ref()?));
            Some(NamedBounds { name: names.of(*symbol)?, lower, upper })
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
        let named = |(&symbol, side): (&Symbol, &Side)| {
            Some((self.of(symbol)?, [&side.lower, &side.upper].map(ToString::to_string)))
        };
        let sides = axes.iter().zip(&split.sides).filter(is_narrowed).map(named).collect::<Option<_>>()?;
        Some(Cut { sides, axis: self.of(axes[split.axis])?, at: split.at.to_string() })
    }
}
