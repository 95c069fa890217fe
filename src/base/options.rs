//! Structs of options that are declared once: for the library, the command line and study files.

/// An option that may be left unset.
pub trait Optional {
    /// Takes the value of `fallback` unless it has one of its own.
    fn fall_back_on(&mut self, fallback: Self);
    fn is_set(&self) -> bool;
}

impl<T> Optional for Option<T> {
    fn fall_back_on(&mut self, fallback: Self) {
        *self = self.take().or(fallback);
    }

    fn is_set(&self) -> bool {
        self.is_some()
    }
}

impl<T> Optional for Vec<T> {
    fn fall_back_on(&mut self, fallback: Self) {
        if self.is_empty() {
            *self = fallback;
        }
    }

    fn is_set(&self) -> bool {
        !self.is_empty()
    }
}

impl Optional for bool {
    fn fall_back_on(&mut self, fallback: Self) {
        *self |= fallback;
    }

    fn is_set(&self) -> bool {
        *self
    }
}

/// For a key of a study file that takes one text, as its flag does, or a list of them.
pub fn one_or_several<'de, D, T>(key: D) -> Result<Vec<T>, D::Error>
where
    D: serde::Deserializer<'de>,
    T: From<String>,
{
    #[derive(serde::Deserialize)]
    #[serde(untagged, expecting = "expected a text or a list of texts")]
    enum Texts {
        One(String),
        Several(Vec<String>),
    }
    Ok(match serde::Deserialize::deserialize(key)? {
        Texts::One(text) => vec![text.into()],
        Texts::Several(texts) => texts.into_iter().map(T::from).collect(),
    })
}

/// Declares a struct whose every field is a flag, a key of a study file and [`Optional`], so that
/// no list of them can forget one. `#[flag(…)]` is clap's `arg`, and `#[key(…)]` serde's attribute.
macro_rules! options {
    (
        $(#[$outer:meta])*
        pub struct $name:ident {
            $(
                $(#[doc = $doc:literal])*
                $(#[key($($key:tt)*)])?
                #[flag($($flag:tt)*)]
                $visibility:vis $field:ident: $type:ty,
            )*
        }
    ) => {
        #[derive(Clone, Debug, Default, serde::Deserialize)]
        #[cfg_attr(feature = "cli", derive(clap::Args))]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        $(#[$outer])*
        pub struct $name {
            $(
                $(#[doc = $doc])*
                $(#[serde($($key)*)])?
                #[cfg_attr(feature = "cli", arg($($flag)*))]
                $visibility $field: $type,
            )*
        }

        impl $crate::base::options::Optional for $name {
            fn fall_back_on(&mut self, fallback: Self) {
                $(self.$field.fall_back_on(fallback.$field);)*
            }

            fn is_set(&self) -> bool {
                $(self.$field.is_set())||*
            }
        }
    };
}
pub(crate) use options;
