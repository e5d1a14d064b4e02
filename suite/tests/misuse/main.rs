//! Misuse of `#[require]` or `Routes` is a compile error that points at the spot.

#[test]
#[ignore = "it takes over a minute, since trybuild checks every dependency again"]
fn misuse_is_a_compile_error_at_the_spot() {
    trybuild::TestCases::new().compile_fail("tests/misuse/cases/*.rs");
}
