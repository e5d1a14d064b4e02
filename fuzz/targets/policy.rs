//! Any text is refused with a message, or loads and survives saving in every format.

#![no_main]

use acl_core::internal::loader_with_stand_in;
use acl_core::{Format, Judge};

const FORMATS: [Format; 3] = [Format::Toml, Format::Json, Format::Yaml];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let loader = loader_with_stand_in(|_| None);
    for format in FORMATS {
        let acl = match loader.load_str(text, format) {
            Ok(acl) => acl,
            Err(error) => {
                assert!(!error.to_string().is_empty());
                continue;
            }
        };
        let document = acl.save_string(Format::Json).unwrap();
        for other in FORMATS {
            let again = loader.load_str(&acl.save_string(other).unwrap(), other).unwrap();
            assert_eq!(again.save_string(Format::Json).unwrap(), document);
        }
        Judge::new(acl);
    }
});
