//! The matrix readers, through the public interface.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use rpcd_verify::{parse_number, read_matrix};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn soup(pieces: &'static str) -> impl Strategy<Value = String> {
    prop::collection::vec(select(pieces.split('¦').collect::<Vec<_>>()), 0..24).prop_map(|pieces| pieces.concat())
}

const MATRIX_PIECES: &str = "1¦0¦2.5¦-¦−¦e¦1e9¦/¦,¦,¦;¦ ¦\t¦\n¦\n¦\r¦\"¦'¦[¦]¦{¦}¦:¦a¦é¦#¦%¦...¦\u{feff}¦\0¦1,2\n¦%%MatrixMarket matrix array real symmetric\n¦%%MatrixMarket matrix coordinate real general\n¦2 2 ";

const SAMPLES: [&[u8]; 4] = [
    b"Title\n,a,b\na,2,0.5\nb,0.5,3\n",
    b"%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 .5\n2 2 3\n",
    b"{\"matrix\": [[2, \"1/2\"], [0.5, 3]]}",
    b"\x93NUMPY\x01\x00\x3c\x00{'descr': '|i1', 'fortran_order': False, 'shape': (2, 2), }\n\x02\x01\x01\x03",
];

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
}
