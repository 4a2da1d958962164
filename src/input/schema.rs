//! The keys of an input, derived from the serde type that holds it.
//!
//! A struct is a section and its fields are the keys. An `Option` may be left out or be `auto`. An
//! enum of plain names is a choice of words. Any other enum is a choice of forms, and the keys that
//! are given tell which is meant. A `#[schemars(...)]` attribute says the rest:
//!
//! | Attribute | Meaning |
//! |---|---|
//! | `range(min = 0, max = 30)`, `extend("exclusiveMinimum" = 0)` | The limits of a number |
//! | `default`, `extend("default" = 80)` | What stands for a key that is left out |
//! | `extend("key" = "orbit.p")` | The whole dotted key, where it is not the field's own |
//! | `extend("auto" = false)` | Here and below, `None` is not `auto` and is not written |
//! | `extend("tag" = "solver.method")` | This key names the form, by default the first |
//! | `extend("help" = "...")` | What to write, if the key is missing or wrong |

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde_json::Value as Json;

/// A key or a section of an input.
pub struct Key {
    /// Dotted, as the user writes it.
    pub name: String,
    /// The field or variant, as serde names it.
    pub field: String,
    /// The JSON Schema of the field.
    pub schema: Json,
    pub has_auto: bool,
    pub kind: KeyKind,
}

pub enum KeyKind {
    Value,
    Section(Vec<Key>),
    Forms(Vec<Key>),
}

impl Key {
    /// The whole input that `T` holds, without the keys and sections that are `left_out`.
    pub fn of<T: JsonSchema>(left_out: &[&str]) -> Self {
        let settings = SchemaSettings::default().with(|all| all.inline_subschemas = true);
        let schema = settings.into_generator().into_root_schema_for::<T>();
        Self::new("", "", schema.as_value(), true, left_out)
    }

    fn new(name: &str, field: &str, schema: &Json, auto: bool, left_out: &[&str]) -> Self {
        let name = schema["key"].as_str().unwrap_or(name.trim_start_matches('.'));
        let auto = auto && schema["auto"] != false;
        let variants = schema["oneOf"].as_array().into_iter().flatten();
        let forms = variants.filter_map(|variant| {
            let (field, content) = variant["properties"].as_object()?.iter().next()?;
            Some(Self::new(variant["key"].as_str().unwrap_or(name), field, content, auto, left_out))
        });
        let forms: Vec<_> = forms.collect();
        let kind = match schema["properties"].as_object() {
            Some(fields) => KeyKind::Section(
                (fields.iter())
                    .map(|(field, its)| {
                        Self::new(&format!("{name}.{field}"), field, its, auto, left_out)
                    })
                    .filter(|key| !left_out.contains(&key.name.as_str()))
                    .collect(),
            ),
            None if forms.is_empty() => KeyKind::Value,
            None => KeyKind::Forms(forms),
        };
        let has_auto = auto && has_type(schema, "null");
        Self { name: name.into(), field: field.into(), schema: schema.clone(), has_auto, kind }
    }

    /// The value when the key is left out. `None` if it must be given.
    pub fn default(&self) -> Option<Json> {
        let none = has_type(&self.schema, "null").then_some(Json::Null);
        self.schema.get("default").cloned().or(none)
    }

    pub fn tag(&self) -> Option<&str> {
        self.schema["tag"].as_str()
    }

    /// Every key under this one that takes a value, once each.
    pub fn names(&self) -> Vec<&str> {
        let (KeyKind::Section(parts) | KeyKind::Forms(parts)) = &self.kind else {
            return vec![&self.name];
        };
        unique(self.tag().into_iter().chain(parts.iter().flat_map(Self::names)))
    }
}

pub fn has_type(schema: &Json, name: &str) -> bool {
    let types = &schema["type"];
    types == name || types.as_array().is_some_and(|types| types.contains(&name.into()))
}

/// The names in an enum of plain names. One that has a doc comment is listed apart.
pub fn words(schema: &Json) -> Vec<&str> {
    let list = |name: &str| schema[name].as_array().into_iter().flatten();
    let plain = list("enum").chain([&schema["const"]]).filter_map(Json::as_str);
    plain.chain(list("oneOf").flat_map(words)).collect()
}

/// The first of each, in their order.
pub fn unique<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.fold(Vec::new(), |mut kept, item| {
        if !kept.contains(&item) {
            kept.push(item);
        }
        kept
    })
}
