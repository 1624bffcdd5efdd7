//! The pieces that all JSON results share.

use serde_json::{Map, Value, json};

use crate::api::SweepPoint;
use crate::arith::decimal::{Round, to_digits};
use crate::arith::rational::to_float;
use crate::arith::{Enclosure, ExactMatrix, Rational};
use crate::model::{Given, Instance, Iteration, Origin, Rule};

/// How JSON writes a rational.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    Exact,
    Floats,
}

/// Adds the keys whose values are not null.
pub fn with<const N: usize>(mut object: Value, fields: [(&str, Value); N]) -> Value {
    for (key, value) in fields.into_iter().filter(|(_, value)| !value.is_null()) {
        object[key] = value;
    }
    object
}

pub fn outward(value: &Enclosure) -> Enclosure {
    Enclosure::new(to_digits(&value.lower, 20, Round::Down), to_digits(&value.upper, 20, Round::Up))
}

pub fn conditions(unmet: &[&str]) -> Value {
    json!({"holds": unmet.is_empty(), "unmet": unmet})
}

pub fn from_one(sequence: &[usize]) -> Value {
    sequence.iter().map(|k| k + 1).collect()
}

impl Numbers {
    pub fn rational(self, value: &Rational) -> Value {
        if self == Self::Exact { value.to_string().into() } else { to_float(value).into() }
    }

    pub fn vector(self, values: &[Rational]) -> Value {
        values.iter().map(|value| self.rational(value)).collect()
    }

    pub fn matrix(self, matrix: &ExactMatrix) -> Value {
        matrix
            .to_rationals()
            .row_iter()
            .map(|row| row.iter().map(|entry| self.rational(entry)).collect::<Value>())
            .collect()
    }

    pub fn enclosure(self, value: &Enclosure) -> Value {
        json!({"lower": self.rational(&value.lower), "upper": self.rational(&value.upper)})
    }

    /// A rational where the number is known to be one, and else an enclosure with short ends.
    pub fn number(self, number: &Enclosure) -> Value {
        number.exact().map_or_else(|| self.enclosure(&outward(number)), |exact| self.rational(exact))
    }

    /// What rebuilds an instance.
    pub fn problem(self, instance: &Instance) -> Value {
        let problem = &instance.problem;
        let mut object = json!({"n": problem.n(), "family": problem.family().map(|member| member.label)});
        for parameter in problem.family().iter().flat_map(|member| &member.parameters).skip(instance.entry_count()) {
            object[&parameter.name] = match parameter.value.as_slice() {
                [number] => self.rational(number),
                entries => self.vector(entries),
            };
        }
        for (name, vector) in problem.family().iter().flat_map(|member| &member.fixed_vectors) {
            object[name] = self.vector(vector);
        }
        let written = if let Origin::Written(text) = &problem.origin { Some(text.as_str()) } else { None };
        with(object, [("problem", written.into()), ("iteration", self.steps(&instance.iteration))])
    }

    /// Null for the exact line search in its natural sequence.
    fn steps(self, iteration: &Iteration) -> Value {
        let kind = match &iteration.rule {
            rule if rule.is_exact_line_search() && iteration.sequence.is_sorted() => return Value::Null,
            Rule::Coordinates { .. } => json!({"kind": "coordinates"}),
            Rule::Blocks { sizes, .. } => json!({"kind": "blocks", "blocks": sizes}),
            Rule::Rows { .. } => json!({"kind": "kaczmarz"}),
            Rule::Written { name, .. } => json!({"kind": "written", "name": name}),
        };
        let omega = iteration.rule.omega().map(|omega| self.rational(omega));
        with(
            kind,
            [
                ("steps", iteration.count().into()),
                ("size", iteration.size().into()),
                ("omega", omega.into()),
                ("sequence", from_one(&iteration.sequence)),
            ],
        )
    }

    /// The values that the caller gave, and those of the `param`s.
    pub fn parameters(self, point: &SweepPoint, instance: &Instance) -> Value {
        let own = instance.own_parameters().iter().filter(|parameter| parameter.given != Given::Missing);
        let all =
            point.parameters().into_iter().chain(own.map(|parameter| (parameter.name.as_str(), &parameter.value[0])));
        all.map(|(name, value)| (name.to_string(), self.rational(value))).collect::<Map<_, _>>().into()
    }
}
