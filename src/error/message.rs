//! The library's messages mark a setting as `⟨demand_columns⟩`, so that each front end can spell
//! it in its own way: as a field, a flag or a keyword.

pub fn spelled(marked: &str, spell: impl Fn(&str) -> String) -> String {
    let mut parts = marked.split('⟨');
    let mut text = String::from(parts.next().unwrap_or(""));
    let is_name = |name: &str| name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_');
    for part in parts {
        match part.split_once('⟩').filter(|(name, _)| !name.is_empty() && is_name(name)) {
            Some((name, rest)) => text += &(spell(name) + rest),
            None => text += &format!("⟨{part}"),
        }
    }
    text
}

pub fn plain(marked: &str) -> String {
    spelled(marked, str::to_string)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_settings_are_respelled() {
        let shout = |name: &str| name.to_uppercase();
        assert_eq!(spelled("a ⟨b_c⟩ in ⟨1, 2⟩ or ⟨d", shout), "a B_C in ⟨1, 2⟩ or ⟨d");
    }
}
