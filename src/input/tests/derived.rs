//! A field of a struct is all that a key needs.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::input::rules::deserialize;
use crate::input::schema::Key;
use crate::input::write::StoredInput;
use crate::input::{Change, Input, compare, to_yaml};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
struct Toy {
    path: Path,
    #[serde(default)]
    shade: Shade,
    #[schemars(range(min = 0, max = 1e3), extend("default" = 100.0))]
    ramp_time: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
enum Path {
    Circle { radius: f64 },
    Formulas { r: String, phi: String },
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
enum Shade {
    #[default]
    Light,
    Dark,
}

impl StoredInput for Toy {
    fn keys() -> Key {
        Key::of::<Self>(&[])
    }
}

fn toy(text: &str) -> Result<Toy, String> {
    let input = Input::parse(text, "toy.yaml", &[]).unwrap();
    input.extract(&Toy::keys(), |tree, _| deserialize(tree)).map_err(|error| error.to_string())
}

#[test]
fn a_new_field_is_read_checked_suggested_stored_and_compared() {
    let dark = toy("path: {r: 8 + 2*cos(t/30), phi: 0}\nshade: DARK").unwrap();
    let path = Path::Formulas { r: "8 + 2*cos(t/30)".into(), phi: "0".into() };
    assert_eq!(dark, Toy { path, shade: Shade::Dark, ramp_time: 100.0 });
    assert_eq!(toy(&to_yaml(&dark)).as_ref(), Ok(&dark));
    let light = Toy { shade: Shade::Light, ..dark.clone() };
    assert_eq!(compare(&dark, &light), Change::Differs(vec!["shade: dark -> light".into()]));
    for (line, expected) in [
        ("ramptime: 1", "did you mean ramp_time?"),
        ("ramp_time: 1d4", "at least 0 and at most 1000"),
        ("shade: red", "not one of light or dark"),
        ("path.phi: t", "path.phi cannot be combined with path.radius"),
    ] {
        let error = toy(&format!("path.radius: 1\n{line}")).unwrap_err();
        assert!(error.contains(expected) && error.contains("toy.yaml:2"), "{error}");
    }
}
