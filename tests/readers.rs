//! The matrix readers, through the public interface.

use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use rpcd_verify::{parse_number, read_matrix};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn soup(pieces: &'static str) -> impl Strategy<Value = String> {
    prop::collection::vec(select(pieces.split('¦').collect::<Vec<_>>()), 0..24).prop_map(|pieces| pieces.concat())
}

const MATRIX_PIECES: &str = "1¦0¦2.5¦-¦−¦e¦1e9¦/¦,¦,¦;¦ ¦\t¦\n¦\n¦\r¦\"¦'¦[¦]¦{¦}¦:¦a¦é¦#¦%¦...¦\u{feff}¦\0¦1,2\n¦%%MatrixMarket matrix array real symmetric\n¦%%MatrixMarket matrix coordinate real general\n¦2 2 ¦>> ¦## ¦ \\\n¦(1,1) ¦2×2 M{}:\n¦Column 1\n¦Column 2\n¦i j x\n";

const SAMPLES: [&[u8]; 4] = [
    b"Title\n,a,b\na,2,0.5\nb,0.5,3\n",
    b"%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 .5\n2 2 3\n",
    b"{\"matrix\": [[2, \"1/2\"], [0.5, 3]]}",
    b"\x93NUMPY\x01\x00\x3c\x00{'descr': '|i1', 'fortran_order': False, 'shape': (2, 2), }\n\x02\x01\x01\x03",
];

/// Good files beside those of fixtures/inputs. Several start with a row that could pass for labels.
const GOOD: [&str; 12] = [
    "4,1,2\n1,5,3\n2,3,9\n",
    "4 0 1\n0 5 2\n1 2 6\n",
    "4,0,0\n0,5,2\n0,2,6\n",
    "2;0,5\n0,5;3\n",
    "9\t1\t2\t3\n1\t9\t0\t0\n2\t0\t9\t0\n3\t0\t0\t9\n",
    "Title\n,a,b,c\na,4,1,2\nb,1,5,3\nc,2,3,9\nNote\n",
    "a,b,c\n4,1,2\n1,5,3\n2,3,9\n",
    ",0,1,2\n0,4,1,2\n1,1,5,3\n2,2,3,9\n",
    "A = [4 1 2\n1 5 3\n2 3 9];\n",
    "[[4 1 2]\n [1 5 3]\n [2 3 9]]\n",
    "[[4,1,2],[1,5,3],[2,3,9]]",
    "3 3 5\n1 1 4\n1 2 1\n2 1 1\n2 2 5\n3 3 9\n",
];
const SLIPS: &str = "¦¦x¦O¦0¦7¦.¦-¦,¦;¦ ¦\t¦\n¦#¦%¦\"¦[¦]¦*¦NaN¦NA¦#REF!¦sqrt(2)¦1e¦.6**¦...¦⋅";

fn input(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/inputs").join(name)).unwrap()
}

/// The file, what must happen, the matrix, and what a refusal says.
fn expectations() -> Vec<Vec<&'static str>> {
    include_str!("../fixtures/inputs/expected.tsv").lines().skip(1).map(|line| line.split('\t').collect()).collect()
}

#[test]
fn every_input_is_read_or_refused_as_expected() {
    assert_eq!(expectations().len(), 65);
    for row in expectations() {
        let (name, must, matrix) = (row[0], row[1], row[2]);
        let cause = Some(row[3]).filter(|cause| !cause.is_empty());
        match (read_matrix(&input(name)), must, cause) {
            (Ok(file), "read" | "either", _) => {
                let entries: Vec<_> = matrix.split([',', ';']).map(|entry| parse_number(entry).unwrap()).collect();
                assert_eq!(file.matrix.as_slice(), entries, "{name}");
            }
            (Ok(file), "symmetrise", _) => assert!(file.warning.unwrap().contains("symmetrised")),
            (Err(error), "refuse" | "either", Some(cause)) => {
                assert!(error.to_string().contains(cause), "{name}: {error}")
            }
            (result, ..) => panic!("{name}: {:?}", result.map(|file| file.matrix.shape())),
        }
    }
}

/// The text with one character replaced, with a slip put in before one, or with one cell replaced.
fn spoilings(text: &str, at: usize, slip: &str) -> [String; 3] {
    let at = text.floor_char_boundary(at);
    let is_boundary = |c: char| c.is_ascii() && !c.is_ascii_alphanumeric() && !".-".contains(c);
    let cell_start = text[..at].rfind(is_boundary).map_or(0, |boundary| boundary + 1);
    let cell_end = text[at..].find(is_boundary).map_or(text.len(), |boundary| at + boundary);
    [(at, text.ceil_char_boundary(at + 1)), (at, at), (cell_start, cell_end)]
        .map(|(start, end)| [&text[..start], slip, &text[end..]].concat())
}

fn good_texts() -> Vec<String> {
    let inputs = expectations().into_iter().filter_map(|row| String::from_utf8(input(row[0])).ok());
    inputs.filter(|text| read_matrix(text.as_bytes()).is_ok()).chain(GOOD.map(String::from)).collect()
}

fn binary_inputs() -> Vec<Vec<u8>> {
    [
        "a.mat",
        "a.xlsx",
        "a-sparse.npz",
        "a.mtx.gz",
        "saved/single.mat",
        "saved/problem.mat",
        "sparse-logical.mat",
        "zero-padded.mtx.gz",
    ]
    .map(input)
    .into()
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn readers_never_panic_on_token_soup(text in soup(MATRIX_PIECES)) {
        let _ = parse_number(&text);
        if let Ok(file) = read_matrix(text.as_bytes()) {
            prop_assert_eq!(file.matrix.transpose(), file.matrix);
        }
    }

    #[test]
    fn readers_never_panic_on_damaged_files(sample in select(SAMPLES.to_vec()), edits in prop::collection::vec((0..90usize, any::<u8>()), 0..3), length in 0..160usize) {
        prop_assert!(read_matrix(sample).is_ok());
        let mut bytes = sample.to_vec();
        edits.into_iter().for_each(|(place, byte)| bytes[place % sample.len()] = byte);
        bytes.truncate(length);
        if let Err(error) = read_matrix(&bytes) {
            prop_assert!(!error.to_string().is_empty());
        }
    }

        #[test]
    fn one_slip_never_changes_the_size_in_silence(text in select(good_texts()), at: Index, slip in select(SLIPS.split('¦').collect::<Vec<_>>())) {
        let good = read_matrix(text.as_bytes()).unwrap();
        for spoilt in spoilings(&text, at.index(text.len()), slip) {
            if let Ok(file) = read_matrix(spoilt.as_bytes()) {
                // A warning that the good file has too says nothing about the slip.
                let is_told = file.warning.is_some() && file.warning != good.warning;
                prop_assert!(file.matrix.shape() == good.matrix.shape() || is_told, "{}", spoilt);
            }
        }
    }

    #[test]
    fn a_damaged_container_is_refused_or_gives_a_symmetric_matrix(mut bytes in select(binary_inputs()), at: Index, byte: u8) {
        *at.get_mut(&mut bytes) = byte;
        if let Ok(file) = read_matrix(&bytes) {
            prop_assert_eq!(file.matrix.transpose(), file.matrix);
        }
    }
}
