//! A multi-tape grammar of 5,000 roots, 20 patterns and 10 vocalisms, with its features and without them.

mod common;

use common::*;
use std::collections::BTreeSet;
use std::time::Instant;

const CONSONANTS: &str = "b d f g h j k l m n q r s t w x y z H S D T";
const PATTERNS: &str = "CVCVC CVGVC CVVCVC CVCVVC CVVCVVC CVGVVC CVCCV CCVCV";
const VOCALISMS: [&str; 10] = ["aa", "ai", "au", "ia", "ii", "iu", "ua", "ui", "uu", "ae"];

fn roots() -> BTreeSet<String> {
    let (mut random, mut roots) = (fastrand::Rng::with_seed(1), BTreeSet::new());
    while roots.len() < 5000 {
        roots.insert((0..3).filter_map(|_| random.choice(CONSONANTS.split(' ').collect::<Vec<_>>())).collect());
    }
    roots
}

fn grammar(has_features: bool) -> String {
    let features = |text: String| if has_features { text } else { String::new() };
    let patterns = ["", "n", "st"]
        .into_iter()
        .flat_map(|prefix| PATTERNS.split(' ').map(move |stem| format!("{prefix}{stem}")))
        .take(20);
    let patterns: String = patterns
        .zip(0..)
        .map(|(pattern, n)| format!("{pattern} {} ;\n", features(format!("[measure=m{}]", n % 5))))
        .collect();
    let measures = |n: usize| features(format!("[measure=(m{} m{}) class=c{}]", n % 5, (n + 1 + n / 5 % 4) % 5, n % 3));
    let roots: String = roots().iter().zip(0..).map(|(root, n)| format!("{root} {} ;\n", measures(n))).collect();
    let vocalisms: String = VOCALISMS
        .iter()
        .zip(0..)
        .map(|(one, n)| format!("{one} {} ;\n", features(format!("[voice=v{}]", n % 2))))
        .collect();
    let (weak, passive) =
        (features("with root[class=c1]".into()), features("with pattern[measure=(m0 m3)] vocalism[voice=v1]".into()));
    format!(
        "Tapes surface pattern root vocalism ;\nFeatures measure = m0 m1 m2 m3 m4 ; class = c0 c1 c2 ; voice = v0 v1 ;
        Lexicon pattern\n{patterns}Lexicon root\n{roots}Lexicon vocalism\n{vocalisms}Alphabet n:n:0:0 s:s:0:0 t:t:0:0 ;
        Sets Radical = {CONSONANTS} ; Vowel = a e i u ; Rules
        \"Radical\" X:C:X:0 => _ ; where X in Radical ;
        \"Doubled\" X:G:X:0 X:0:0:0 => _ ; where X in Radical ;
        \"Vowel\" X:V:0:X => \\:V:: _ ; where X in Vowel ;
        \"Long vowel\" X:V:0:0 => :V::X _ ; where X in Vowel ;
        \"Weak radical\" 0:C:w:0 <=> :V:: _ :V:: {weak} ;
        \"Lowering\" o:V:0:u <=> _ :C:: .#. {passive} ;"
    )
}

fn main() {
    for has_features in [true, false] {
        let folder = tempfile::tempdir().expect("there is a folder for temporary files");
        let [path, saved] = ["g.twolc", "saved"].map(|file| folder.path().join(file).display().to_string());
        std::fs::write(&path, grammar(has_features)).expect("the grammar can be written");
        let compiling = median_of(3, || seconds(&[TWOLAB, "compile", &path, "-f", "lisp", "-o", &saved], None));
        let size = std::fs::read_to_string(&saved)
            .expect("it was saved")
            .lines()
            .nth(1)
            .map(|line| line.trim_matches([' ', '(', ')']).to_string());
        let first = median_of(3, || seconds(&[TWOLAB, "recognize", &path, "katab"], None));
        let mut tester = twolab::Grammar::load(&path, &Default::default())
            .and_then(|grammar| grammar.tester(&[]))
            .expect("it compiles");
        let inputs = roots().into_iter().zip(PATTERNS.split(' ').cycle()).zip(VOCALISMS.iter().cycle());
        let words: Vec<String> = inputs
            .flat_map(|((root, pattern), vocalism)| {
                tester.generate(&format!("{pattern}+{root}+{vocalism}")).expect("it is well formed").forms
            })
            .collect();
        let mut fresh = twolab::Grammar::load(&path, &Default::default())
            .and_then(|grammar| grammar.tester(&[]))
            .expect("it compiles");
        let time = |word: &String| {
            let start = Instant::now();
            assert!(fresh.recognize(word).is_ok_and(|found| !found.forms.is_empty()));
            start.elapsed().as_secs_f64() * 1000.0
        };
        let times: Vec<f64> = words.iter().map(time).collect();
        println!(
            "{} features: compiled and saved in {compiling:.2} s (name, states and classes: {}); first answer {first:.3} s; recognizing {} words: median {:.3} ms, 99th percentile {:.3} ms",
            if has_features { "with" } else { "without" },
            size.unwrap_or_default(),
            times.len(),
            percentile(&times, 0.5),
            percentile(&times, 0.99)
        );
    }
}
