//! What a verdict covers. A prover says what its proof ranged over, everything else counts as held at
//! one value, and the scope follows from that.

use super::outcome::Scope;
use crate::arith::{Rational, integer};
use crate::language::tree::{Checked, Link, Relation};
use crate::language::uses::{ParameterSet, Uses};
use crate::model::parameter::Formula;
use crate::model::{Instance, MatrixSet, Parameter};
use crate::settings::Settings;

#[derive(Clone, Debug)]
pub enum Variation {
    Held(Held),
    /// Every value of its domain at which the claim's hypotheses are met.
    Ranged {
        parameter: Parameter,
        /// Otherwise the claim is an identity in it.
        is_region: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Held {
    /// Empty for a whole matrix.
    pub value: Vec<Rational>,
    pub formula: Formula,
    /// Whether a verdict on a region would have to cover its other values.
    should_vary: bool,
}

/// For a verdict that is no proof, it is what was asked for.
#[derive(Clone, Debug, Default)]
pub struct Covers {
    is_every_n: bool,
    parameters: Vec<(String, Variation)>,
    /// What the options fix without its being a parameter of the claim, such as ω.
    settings: Vec<(String, Variation)>,
    /// Set where the first so many of the parameters are the entries of A.
    entries: Option<(MatrixSet, usize)>,
    has_hypotheses: bool,
    /// Whether any proof was attempted beyond the one instance.
    is_general: bool,
}

/// What a proof ranged over.
#[derive(Clone, Copy, Debug)]
pub enum Ranged {
    Nothing,
    /// All that the claim depends on, but for this.
    Identically {
        apart_from: Uses,
    },
    /// These parameters, within their ranges and the hypotheses.
    OverRegion(ParameterSet),
}

impl Variation {
    fn held(parameter: &Parameter) -> Self {
        let (value, formula) = (parameter.value.clone(), parameter.formula.clone());
        Self::Held(Held { value, formula, should_vary: parameter.should_vary() })
    }

    fn given(value: Vec<Rational>, formula: Formula) -> Self {
        Self::Held(Held { value, formula, should_vary: false })
    }

    fn is_ranged(&self) -> bool {
        matches!(self, Self::Ranged { .. })
    }
}

/// The parameters that give the problem its size.
pub fn sizing(instance: &Instance) -> ParameterSet {
    (0..instance.parameters.len()).filter(|&k| instance.parameters[k].sets_size).collect()
}

/// The parameters that a claim depends on. Those that give the size matter to every claim.
pub fn dependencies(checked: &Checked, instance: &Instance) -> ParameterSet {
    checked.uses().parameters | sizing(instance)
}

impl Covers {
    /// One instance, with all of its parameters.
    pub fn instance(instance: &Instance) -> Self {
        let held = instance.parameters.iter().map(|parameter| (parameter.name.clone(), Variation::held(parameter)));
        Self {
            parameters: held.collect(),
            entries: instance.matrix_set().zip(Some(instance.entry_count())),
            ..Self::default()
        }
    }

    pub fn of(checked: &Checked, instance: &Instance, settings: &Settings, ranged: Ranged) -> Self {
        let (uses, is_region) = (checked.uses(), matches!(ranged, Ranged::OverRegion(_)));
        let (varied, held) = match ranged {
            Ranged::Identically { apart_from } => {
                (uses.parameters.filter(|place| !apart_from.parameters.has(place)), apart_from)
            }
            Ranged::Nothing => (ParameterSet::NONE, uses),
            Ranged::OverRegion(varied) => (varied, uses),
        };
        let (has_hypotheses, is_general) = (!checked.hypotheses.is_empty(), !matches!(ranged, Ranged::Nothing));
        let mut covers = Self { has_hypotheses, is_general, ..Self::default() };
        // Only A leads to its entries, and it has them all.
        covers.entries = instance.matrix_set().filter(|_| uses.parameters.has(0)).zip(Some(instance.entry_count()));
        // A series takes its parameters to 0, whatever values they were given.
        let is_small = |place: usize| {
            let takes_it = |link: &Link| matches!(link.relation, Relation::Series(series) if series.small.has(place));
            checked.links.iter().all(takes_it)
        };
        for place in dependencies(checked, instance).places() {
            let parameter = &instance.parameters[place];
            // Another value of a parameter that sets the size is another n, of which no proof here says anything.
            let extent = match varied.has(place) && !parameter.sets_size {
                true => Variation::Ranged { parameter: parameter.clone(), is_region },
                false if is_general && !checked.links.is_empty() && is_small(place) => {
                    Variation::Ranged { parameter: parameter.clone(), is_region: false }
                }
                false => Variation::held(parameter),
            };
            let list = if uses.parameters.has(place) { &mut covers.parameters } else { &mut covers.settings };
            list.push((parameter.name.clone(), extent));
        }
        if held.any(Uses::DATA) || (held.any(Uses::HESSIAN) && held.parameters.is_empty()) {
            let name = match instance.problem.family() {
                _ if !held.any(Uses::HESSIAN) => "--load",
                Some(member) if !member.matrices.is_empty() => "--u",
                _ if held.parameters.is_empty() || instance.matrices.is_empty() => "A",
                _ => "--load",
            };
            covers.parameters.push((name.into(), Variation::given(Vec::new(), Formula::unknown("as given"))));
        }
        covers.add_settings(checked, instance, settings);
        covers
    }

    fn add_settings(&mut self, checked: &Checked, instance: &Instance, settings: &Settings) {
        if let Some(omega) = instance.iteration.rule.omega().filter(|_| checked.uses().any(Uses::OWN_STEPS)) {
            let formula = instance.relaxation.clone().unwrap_or_else(|| Formula::constant(omega));
            let name = if instance.parameters.iter().any(|own| own.name == "omega") { "--omega" } else { "omega" };
            if *omega != integer(1) || !formula.is_constant() {
                self.settings.push((name.into(), Variation::given(vec![omega.clone()], formula)));
            }
        }
        if checked.uses().any(Uses::EPOCHS) {
            self.hold("epochs", integer(settings.epochs));
        }
    }

    /// Adds a number that came from outside the claim's text.
    pub fn hold(&mut self, name: &str, value: Rational) {
        let formula = Formula::constant(&value);
        self.settings.push((name.into(), Variation::given(vec![value], formula)));
    }

    pub fn for_every_n(self) -> Self {
        Self { is_every_n: true, ..self }
    }

    /// For a proof that is made of parts. A parameter is ranged over only where no part has held it.
    pub fn within<'a>(mut self, parts: impl Iterator<Item = &'a Self> + Clone) -> Self {
        for (name, extent) in self.parameters.iter_mut().filter(|(_, extent)| extent.is_ranged()) {
            let narrower = parts.clone().filter_map(|part| part.extent(name)).find(|other| !other.is_ranged());
            *extent = narrower.unwrap_or(extent).clone();
        }
        self
    }

    pub fn scope(&self) -> Scope {
        let extents = || self.parameters.iter().map(|(_, extent)| extent);
        if self.is_every_n {
            Scope::AllN
        } else if self.matrices().is_some() {
            Scope::AllMatrices
        } else if extents().any(|extent| matches!(extent, Variation::Ranged { is_region: true, .. })) {
            Scope::Region
        } else if self.is_general && extents().all(Variation::is_ranged) {
            Scope::AllParameters
        } else {
            Scope::Instance
        }
    }

    /// The set of matrices that it ranged over, if any.
    pub fn matrices(&self) -> Option<MatrixSet> {
        let (set, count) = self.entries?;
        (self.parameters.iter().take(count).filter(|(_, extent)| extent.is_ranged()).count() == count).then_some(set)
    }

    /// Without the entries of A, where `matrices` speaks for them.
    pub fn shown(&self) -> impl Iterator<Item = &(String, Variation)> {
        self.extents().skip(self.matrices().and(self.entries).map_or(0, |(_, count)| count))
    }

    pub fn has_hypotheses(&self) -> bool {
        self.has_hypotheses
    }

    pub fn extents(&self) -> impl Iterator<Item = &(String, Variation)> {
        self.parameters.iter().chain(&self.settings)
    }

    fn extent(&self, name: &str) -> Option<&Variation> {
        self.extents().find(|(known, _)| known == name).map(|(_, extent)| extent)
    }

    pub fn ranges_over(&self, name: &str) -> bool {
        self.extent(name).is_some_and(Variation::is_ranged)
    }

    pub fn ranges_over_any(&self) -> bool {
        self.extents().any(|(_, extent)| extent.is_ranged())
    }

    /// The same with every parameter held.
    pub fn narrowed(&self) -> Self {
        let mut covers = self.clone();
        for (_, extent) in &mut covers.parameters {
            if let Variation::Ranged { parameter, .. } = extent {
                *extent = Variation::held(parameter);
            }
        }
        covers
    }

    pub fn held(&self) -> impl Iterator<Item = (&str, &Held)> {
        self.extents().filter_map(|(name, extent)| match extent {
            Variation::Held(held) => Some((name.as_str(), held)),
            Variation::Ranged { .. } => None,
        })
    }

    /// A parameter that a region has to vary, and that was held.
    pub fn frozen(&self) -> Option<&str> {
        self.held().find(|(_, held)| held.should_vary).map(|(name, _)| name)
    }
}
