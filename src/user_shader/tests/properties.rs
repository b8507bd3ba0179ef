//! Seeded property tests and fuzz tests of the parsers.

use std::path::Path;

use proptest::{collection::vec, prelude::*, sample::select};

use super::load;
use crate::{
    testing::seeded,
    user_shader::{
        Role,
        isf::Header,
        sources::Sources,
        syntax::{
            expression::{Division, evaluate},
            preprocess::{Dialect, preprocess},
            token::{Place, tokenize},
        },
    },
};

const GLSL_PIECES: &str = "uniform varying out in const struct layout precision highp float vec2 mat2 sampler2D void \
    a b F main round sample 1 2. ( ) ( ) [ ] { } , ; ; = - . ## \n#define \n#if \n#else \n#endif \n defined //=1 é";
const JSON_PIECES: &str = r#"{ } [ ] , : " \ \u é // 1e999 -.5 null true "INPUTS": "NAME": "TYPE": "a" "long" "color"
    "DEFAULT": "VALUES": "LABELS": "PASSES": "TARGET": "WIDTH": "$a/" "IMPORTED": "PATH":"#;

fn soup(pieces: &'static str) -> impl Strategy<Value = String> {
    vec(select(pieces.split(' ').collect::<Vec<_>>()), 0..12).prop_map(|pieces| pieces.join(" "))
}

/// An expression with only the brackets that precedence needs, how tightly it binds, and its value.
fn arithmetic() -> impl Strategy<Value = (String, u8, i64)> {
    (0..10_i64).prop_map(|value| (value.to_string(), 4, value)).prop_recursive(3, 8, 2, |inner| {
        (inner.clone(), select(vec!["<", "+", "-", "*", "/"]), inner).prop_map(|(left, operator, right)| {
            let (operator, level, value) = match operator {
                "<" => ("<", 1, i64::from(left.2 < right.2)),
                "-" => ("-", 2, left.2 - right.2),
                "*" => ("*", 3, left.2 * right.2),
                "/" if right.2 != 0 => ("/", 3, left.2 / right.2),
                _ => ("+", 2, left.2 + right.2),
            };
            let bracket = |text: String, is_needed| if is_needed { format!("({text})") } else { text };
            (
                format!(
                    "{}{operator}{}",
                    bracket(left.0, left.1 < level),
                    bracket(right.0, right.1 <= level)
                ),
                level,
                value,
            )
        })
    })
}

#[test]
fn macros_expand_as_in_c() {
    for (source, expected) in [
        ("#define A A + B\n#define B A\nA", "A + A"),
        ("#define F(x) x * G\n#define G F\nF(2)(3) F", "2 * F ( 3 ) F"),
        ("#define F(x, y) [y x]\n#define G F\nG((a, b), F(,c))", "[ [ c ] ( a , b ) ]"),
        ("#define J(a, b) x a##b\n#define N 1\nJ(N, 2) J(, N) J(+, =)", "x N2 x 1 x +="),
        ("#define S (a)\n#define Z() __LINE__\nS Z()\n#undef S\nS", "( a ) 3 S"),
        ("#if 0\n#if (\n'\n#else\na\n#endif\n#elif defined GL_ES\nb\n#elif (\nc\n#else\nd\n#endif", "b"),
    ] {
        let tokens = preprocess(Path::new("a"), source, Dialect::WebGl, &mut Sources::new(None)).unwrap();
        assert_eq!(tokens.iter().map(|token| &*token.text).collect::<Vec<_>>().join(" "), expected);
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn tokens_keep_their_text_and_their_lines(
        parts in vec((
            "[a-z_][a-z0-9_]{0,4}|[0-9]{1,3}\\.?(e-[0-9])?|\\.[0-9]f|0xE|<<=|\\+\\+|[-+*(){};.]",
            select(vec![" ", "\t", "\n", " // é /* \n", " /* \n\n // */", " \\\n", "\u{a0}"]),
        ), 0..20)
    ) {
        let (mut text, mut expected) = (String::new(), Vec::new());
        for (word, gap) in parts {
            expected.push((word.clone(), 1 + text.matches('\n').count()));
            text += &(word + gap);
        }
        let tokens = tokenize(&text, &Place::start_of("a")).unwrap();
        prop_assert_eq!(tokens.iter().map(|it| (it.text.to_string(), it.place.line)).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn expressions_follow_precedence((text, _, expected) in arithmetic()) {
        let tokens = tokenize(&text, &Place::start_of("a")).unwrap();
        let value = evaluate(&tokens, Division::Truncated, &|_| None).and_then(|value| value.scalar());
        prop_assert_eq!(value, Some(expected as f64));
    }

    #[test]
    fn a_header_keeps_any_label_and_any_number(label in any::<String>(), default in -1e6..1e6_f32) {
        let label_json = serde_json::to_string(&label).unwrap();
        let text = format!(r#"{{ "INPUTS": [{{ "NAME": "a", "TYPE": "float", "DEFAULT": {default:e},
            "VALUES": [1,], "LABELS": [{label_json}], }},], }}"#);
        let header = Header::parse(&text, &Place::start_of("a"), Path::new("a"), Role::Effect).unwrap();
        let (variable, labels) = &header.uniforms[0];
        prop_assert_eq!((variable.default[0] as f32, &labels[0].0), (default, &label));
    }

    #[test]
    fn a_damaged_header_is_read_or_refused_with_its_line(first in soup(JSON_PIECES), second in soup(JSON_PIECES)) {
        for text in [format!("{{ {first} }}"), format!(r#"{{ "INPUTS": [{{ {first} }}], "PASSES": [{second}] }}"#)] {
            if let Err(error) = Header::parse(&text, &Place::start_of("a.fs"), Path::new("a.fs"), Role::Effect) {
                prop_assert!(error.to_string().starts_with("a.fs:"), "{error}");
            }
        }
    }

    #[test]
    fn damaged_code_is_compiled_or_refused_with_its_line(code in soup(GLSL_PIECES), place in 0..4_usize) {
        let (before, after) = [("", ";"), ("uniform float ", ";"), ("void f(", ") {}"), ("void f() {", "}")][place];
        let source = format!("void main() {{}}\n{before}{code}{after}");
        if let Err(error) = load(Role::Effect, &[("a.glsl", &source)]) {
            let message = error.to_string();
            let line = message.strip_prefix("a.glsl:").and_then(|rest| rest.split(':').next()?.parse().ok());
            prop_assert!(line.is_some_and(|line: usize| line <= source.lines().count()), "{message}");
            prop_assert!(!message.contains("vxr"), "{message}");
        }
    }
}
