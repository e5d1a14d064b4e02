//! Rust aborts when an allocation fails, and a watched file must not do that to a server. So loading
//! asks ahead whether its next step would fit. A fixed limit would strand policies that load today.

use std::hint::black_box;

/// Needs below this are not worth asking about, and it covers what is made between two questions.
const SLACK: usize = 16 << 20;

/// Reserves the address space and gives it back, which touches no page.
pub(super) fn reserve(bytes: usize) -> Result<(), String> {
    let mut probe = Vec::<u8>::new();
    if bytes < SLACK / 4 || probe.try_reserve_exact(bytes.saturating_add(SLACK)).is_ok() {
        black_box(probe);
        return Ok(());
    }
    let more = bytes.saturating_add(SLACK) >> 20;
    Err(format!("loading it needs about {more} MiB more memory than this process can get"))
}

/// Call it with each value's number. A list that holds them all may still double, or be copied.
pub(super) fn reserve_for_value(number: usize) -> Result<(), String> {
    if number.is_multiple_of(1 << 14) { reserve(96 * number) } else { Ok(()) }
}
