//! What to write here in place of what other languages would have.

/// Commands of LaTeX, by what is written for them.
const OF_LATEX: [(&[&str], &str); 22] = [
    (&["epsilon", "varepsilon", "eps"], "`eps`"),
    (&["lambda"], "`lambda_min(X)` or `lambda_max(X)` for an eigenvalue"),
    (&["preceq", "le", "leq", "leqslant", "preccurlyeq"], "`<=`"),
    (&["succeq", "ge", "geq", "geqslant", "succcurlyeq"], "`>=`"),
    (&["prec", "lt"], "`<`"),
    (&["succ", "gt"], "`>`"),
    (&["frac", "tfrac", "dfrac", "over"], "`(a)/(b)`"),
    (&["cdot", "times"], "`*`"),
    (&["top", "intercal"], "`'` for a transpose, as in `X'`"),
    (&["mathbb"], "`E[…]` for an expectation"),
    (&["mathbf", "bm", "boldsymbol"], "`one` for the vector of ones, and any other name as it is"),
    (&["left", "right", "big", "Big", "bigl", "bigr"], "the bracket alone"),
    (&["sum"], "`sum(k, 1, n, …)`"),
    (&["prod"], "`prod(k, 1, n, …)`"),
    (&["sqrt"], "`sqrt(…)`"),
    (&["lVert", "Vert", "norm"], "`norm(…)`"),
    (&["tr", "Tr"], "`trace(…)`"),
    (&["otimes"], "`kron(X, Y)`"),
    (&["land", "wedge"], "`and`"),
    (&["forall"], "`for i = 1..n` after the relation"),
    (&["bar", "overline"], "`Abar(t)`, or a name of your own"),
    (&["begin"], "a matrix as `[1, 2; 2, 5]`"),
];

/// Commands that only lose their backslash.
#[rustfmt::skip]
const SAME_WORD: [&str; 18] = [
    "alpha", "beta", "gamma", "delta", "eta", "theta", "mu", "nu", "pi", "rho", "sigma", "tau", "omega",
    "det", "exp", "log", "max", "min",
];

/// Names that give all eigenvalues in MATLAB, NumPy, Julia or R.
pub const SPECTRA: [&str; 6] = ["eig", "eigs", "eigh", "eigvals", "eigvalsh", "eigen"];

pub const NO_SPECTRUM: &str = "there is no list of eigenvalues; `lambda_min(X)` and `lambda_max(X)` are the least and the greatest of a symmetric matrix, and `specrad(X)` is the greatest in size of any";

/// What to write for a backslash and a word. `None` where that is more likely MATLAB's `A\b`.
pub fn for_latex(command: &str, follows_value: bool) -> Option<String> {
    match OF_LATEX.iter().find(|(commands, _)| commands.contains(&command)) {
        Some((_, ours)) => Some(format!("write {ours}")),
        None if SAME_WORD.contains(&command) => Some(format!("write `{command}`")),
        None if follows_value || command.is_empty() => None,
        None => Some("`verify check --help` lists the names and operators".into()),
    }
}

pub fn for_sign(sign: char) -> &'static str {
    match sign {
        '@' => "; a product is written `*`",
        '.' => "; a transpose is written `'`, and there are no entrywise operators",
        '\\' => "; write `inv(A)*b`",
        '%' => "; a comment starts with `#`",
        '!' | '~' | '≠' => "; the comparisons are `==`, `<=`, `>=`, `<` and `>`",
        '&' => "; relations are joined by `and`",
        '|' | '‖' => "; write `abs(…)` or `norm(…)`",
        '{' | '}' => "; brackets are round, as in `A^(-1)` and `A(i,j)`",
        '$' => "; a claim is written without LaTeX's dollar signs",
        _ => "",
    }
}

/// For a word of logic that the language lacks.
pub fn for_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "or" | "xor" => {
            "there is no `or`, and relations are joined only by `and`; check each as a claim of its own, or compare numbers by `min(…)` or `max(…)`"
        }
        "not" => "there is no `not`; write the opposite relation",
        "if" | "when" | "whenever" | "given" | "provided" | "implies" | "iff" | "unless" => {
            "a condition follows its claim, as in `M(A) <= A assume delta <= eps`"
        }
        "where" | "with" => "a name is defined beforehand, as in `let W = I + J`",
        "forall" => "a range follows its relation, as in `d(i) <= 1 for i = 1..n`",
        _ => return None,
    })
}
