//! What an expression depends on.

use std::ops::BitOr;

/// Some of an instance's parameters, by their places in its list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ParameterSet(u64);

impl ParameterSet {
    pub const NONE: Self = Self(0);
    pub const CAPACITY: usize = u64::BITS as usize;

    pub fn one(place: usize) -> Self {
        Self(1 << place)
    }

    pub fn has(self, place: usize) -> bool {
        self.meets(Self::one(place))
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn places(self) -> impl Iterator<Item = usize> + Clone {
        (0..Self::CAPACITY).filter(move |&place| self.has(place))
    }

    pub fn filter(self, keep: impl Fn(usize) -> bool) -> Self {
        self.places().filter(|&place| keep(place)).collect()
    }
}

impl FromIterator<usize> for ParameterSet {
    fn from_iter<I: IntoIterator<Item = usize>>(places: I) -> Self {
        places.into_iter().fold(Self::NONE, |all, place| all | Self::one(place))
    }
}

impl BitOr for ParameterSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Uses {
    flags: u16,
    /// By name, or through A or an iteration.
    pub parameters: ParameterSet,
}

impl Uses {
    pub const NOTHING: Self = Self::flags(0);
    /// A permutation that no `E[…]` has averaged out.
    pub const PERMUTATION: Self = Self::flags(1);
    /// The matrix A.
    pub const HESSIAN: Self = Self::flags(1 << 1);
    /// Numbers that come from outside and are no parameters: a matrix from a file, say.
    pub const DATA: Self = Self::flags(1 << 2);
    /// The steps of some iteration.
    pub const STEPS: Self = Self::flags(1 << 3);
    /// The iteration that no name is needed for.
    pub const OWN_STEPS: Self = Self::flags(1 << 4);
    /// `M`, `Abar`, `mean_epoch`, `limit` or `rate`.
    pub const ENGINE: Self = Self::flags(1 << 5);
    pub const V: Self = Self::flags(1 << 6);
    pub const X: Self = Self::flags(1 << 7);
    pub const R: Self = Self::flags(1 << 8);
    pub const RHO: Self = Self::flags(1 << 9);

    /// A matrix with a size that is written out, and is not known to be n or 1 at every n.
    pub const SIZED: Self = Self::flags(1 << 10);
    /// The number that `--epochs` gives.
    pub const EPOCHS: Self = Self::flags(1 << 11);

    pub const EVERY_VECTOR: Self = Self::flags(Self::V.flags | Self::X.flags);
    /// Whatever a claim quantifies over, apart from parameters.
    pub const UNKNOWNS: Self = Self::flags(Self::EVERY_VECTOR.flags | Self::R.flags | Self::RHO.flags);

    const fn flags(flags: u16) -> Self {
        Self { flags, parameters: ParameterSet::NONE }
    }

    pub fn of(parameters: ParameterSet) -> Self {
        Self { flags: 0, parameters }
    }

    pub fn any(self, of: Self) -> bool {
        self.flags & of.flags != 0
    }

    pub fn without(self, these: Self) -> Self {
        Self { flags: self.flags & !these.flags, ..self }
    }

    /// What is left where these parameters are symbols. A is then their function, unless it is data.
    pub fn apart_from(self, symbols: ParameterSet) -> Self {
        let parameters = self.parameters.filter(|place| !symbols.has(place));
        Self { parameters, ..if self.any(Self::DATA) { self } else { self.without(Self::HESSIAN) } }
    }

    /// Whether it could have another value at another instance of the same size.
    pub fn depends_on_instance(self) -> bool {
        self.any(Self::HESSIAN | Self::DATA) || !self.parameters.is_empty()
    }
}

impl BitOr for Uses {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { flags: self.flags | other.flags, parameters: self.parameters | other.parameters }
    }
}
