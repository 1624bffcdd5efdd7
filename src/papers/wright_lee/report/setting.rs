//! What a reader needs who has not read the paper: the problem and the methods first, and the paper's terms at the end.

use itertools::Itertools;

use super::{Block, Chapter};
use crate::arith::decimal::short_exact;
use crate::model::{Instance, Origin, Problem};
use crate::papers::wright_lee::InThePaper;

/// A matrix up to this size is shown.
const SHOWN_N: usize = 8;

const FAMILY: &str = r"A = \delta I + (1 - \delta) \mathbf{1}\mathbf{1}^\top + \epsilon D";
const SCALED_FAMILY: &str = r"A = \delta I + (1 - \delta) u u^\top";
const REGIME: &str = r"$0 < \delta \le \epsilon$, $\epsilon^2 < \delta$ and $n \epsilon \le 1$";

pub fn introduction(instance: &Instance) -> Vec<Block> {
    let steps = match instance.iteration.is_plain() {
        true => {
            "Each step of coordinate descent minimises $f$ exactly along one coordinate, and an epoch is $n$ steps."
        }
        false => {
            "The steps are those that are named under the title, and an epoch has as many steps as there are different ones."
        }
    };
    let mut blocks = vec![Block::Prose(format!(
        "The task is to minimise $f(x) = \\tfrac12 x^\\top A x$, where $A$ is a symmetric positive semidefinite matrix with $n$ rows. {steps} \
         The methods differ in the order of the steps. Cyclic coordinate descent (CCD) keeps one order. Randomised coordinate descent (RCD) \
         draws each step afresh, with replacement. Random-permutation coordinate descent (RPCD) shuffles the steps at the start of each epoch."
    ))];
    blocks.push(Block::Prose(
        "In the long run, each epoch multiplies the expected value of $f$ by a number $\\rho$, the contraction factor. A smaller factor is \
         faster, and $1 - \\rho$ is called the decrease. This report computes the factors from the mean over all orders, and compares \
         them with the bounds in a paper by Wright and Lee. Numbers such as (1.14) are those of that paper; the last section explains them."
            .into(),
    ));
    blocks.extend(matrix(&instance.problem));
    blocks
}

fn matrix(problem: &Problem) -> Vec<Block> {
    let prose = |text: &str| Block::Prose(text.into());
    if problem.u().is_some() {
        return vec![
            prose(
                "The matrix is from the paper's family (1.12), with the number $\\delta$ and the vector $u$ that are given under the title:",
            ),
            Block::Formula(SCALED_FAMILY.into()),
        ];
    }
    if problem.parameters().is_some() {
        return vec![
            prose("The matrix is from the paper's family (1.13):"),
            Block::Formula(FAMILY.into()),
            Block::Prose(format!(
                "Here $\\mathbf{{1}}$ is the vector of ones, and $D$ is diagonal, with entries $d_i$ that run from 0 to 1. CCD can be very slow on such \
                 a matrix when $\\delta$ is small. The paper's theory is for the regime (1.14), which means {REGIME}."
            )),
        ];
    }
    let origin = match problem.origin {
        Origin::SquaredNorm => {
            return vec![prose("Here $A$ is the identity, so $f$ is half the squared distance to the solution.")];
        }
        Origin::Written(_) => "The matrix is given by the expression under the title",
        _ => "The matrix was supplied to the command at the foot of this page",
    };
    match entries(problem) {
        Some(rows) => vec![
            Block::Prose(format!("{origin}:")),
            Block::Formula(format!("A = \\begin{{pmatrix}} {rows} \\end{{pmatrix}}")),
        ],
        None => vec![Block::Prose(format!("{origin}."))],
    }
}

/// In LaTeX, where they are few and short.
fn entries(problem: &Problem) -> Option<String> {
    let matrix = (problem.n() <= SHOWN_N).then(|| problem.matrix())?;
    let entry =
        |value| short_exact(value).map(|text| format!("{{{}}}", crate::output::latex::number(&text).trim_matches('$')));
    let row =
        |i: usize| Some((0..problem.n()).map(|j| entry(&matrix[(i, j)])).collect::<Option<Vec<_>>>()?.join(" & "));
    Some((0..problem.n()).map(row).collect::<Option<Vec<_>>>()?.iter().join(r" \\ "))
}

const OF_ANY_STEPS: [(&str, &str); 4] = [
    ("Weighted RCD", "RCD that draws each step with a probability in proportion to its diagonal entry of $A$."),
    (
        "Symmetric, shuffle-once",
        "The first runs through the steps forwards and then backwards. The second keeps one random order for all epochs.",
    ),
    ("Epochs per digit", "The number of epochs in which the expected value of $f$ falls tenfold."),
    (
        r"$X \preceq Y$, $[a, b]$",
        "The first says that $Y - X$ is positive semidefinite. The second is an interval that is proved to contain the value.",
    ),
];

#[rustfmt::skip]
const OF_THE_PAPER: [(&str, &str); 15] = [
    ("(1.11), (1.12), (1.13)", r"The paper's matrices: $\delta I + (1 - \delta) \mathbf{1}\mathbf{1}^\top$; the same with any vector $u$ in place of $\mathbf{1}$; and the first plus $\epsilon D$, for a diagonal $D$ with entries $d_i$ from 0 to 1. Scaling the coordinates, as in (2.1), turns the second into the third."),
    ("(1.14), the regime", REGIME),
    (r"$d_{\mathrm{av}}$, $d_{\mathrm{av},2}$", "The mean of the $d_i$, and the mean of their squares."),
    ("$P$, $C_P$", r"A permutation matrix, and the matrix of one cyclic epoch on $P^\top A P$. $C$ is $C_P$ for $P = I$, and $\rho(C)$ is its spectral radius."),
    ("$M(X)$", r"The mean of $T^\top X T$ over all $n!$ orders, where $T$ is the matrix of one epoch. So $\bar A^{(t)} = M(\bar A^{(t-1)})$, with $\bar A^{(0)} = A$."),
    ("Lemmas 3.1 to 3.5", r"They expand $C_P$, and $M$ of four simple matrices, in powers of $\delta$ and $\epsilon$. They bound what remains by a constant $\rho_1$ that the paper calls modest and does not state. Such a constant is no contraction factor."),
    (r"Theorem 3.6, $\bar\rho$", r"It collects those bounds, as (3.23). $\bar\rho$ is the greatest of its constants."),
    ("Theorem 3.7", r"It bounds $\bar A^{(t)}$ by a sum of four matrices, whose coefficients follow the linear recurrence (3.25). Lemma 3.8 bounds those coefficients."),
    (r"(3.31), $\hat\rho$", r"The further condition that $\hat\rho \epsilon^2 \le \delta/2$ and $n \ge 5$, where $\hat\rho = 3.05 + 2.1 \bar\rho + 0.6 \bar\rho^2 + 0.01 \bar\rho^3$."),
    ("Theorem 3.9", r"The paper's main result: under (1.14) and (3.31), the factor of RPCD is at most $1 - 1.4 \delta$. The benchmark $1 - 2 \delta$ is what the paper observes, and is no bound."),
    ("Theorem 3.10", "It bounds $f$ after the very first step: (3.37) for each coordinate, and (3.38) for the mean over them."),
    ("(4.1), (4.2), (4.3)", r"Known bounds on the factor, in terms of the eigenvalues of $A$. The first two are for RCD, and for the paper's matrices they are near $1 - \delta$ and $1 - 2 \delta$. The third is for CCD."),
    ("Claim, verdict", "A claim is one statement of the paper, or one of ours, in a form that a program can check. It holds if it is proved, and fails if a witness, which is a counterexample, is found. It is undecided if neither happens, and not-applicable if its hypotheses are not met."),
    ("Scope", r"What a proof covers. An instance is this one matrix. The scope all-parameters covers every $\delta$, $\epsilon$ and $d$ at this $n$, and region covers those that meet the claim's hypotheses. The scope all-n also covers every $n$ from the one shown."),
    ("Erratum", "A statement that is false as the paper prints it. It is confirmed when a witness shows that. A remark is false only if it is read to the letter."),
];

pub fn terms(instance: &Instance) -> Chapter {
    let of_paper = if instance.iteration.is_plain() { OF_THE_PAPER.as_slice() } else { &[] };
    Chapter {
        blocks: vec![Block::Terms([OF_ANY_STEPS.as_slice(), of_paper].concat())],
        ..Chapter::new("Terms and notation")
    }
}
