//! Random inputs that crowd towards the boundaries of what each command takes.

use std::f64::consts::PI;

pub struct Random(fastrand::Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.0.usize(..items.len())].clone()
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    fn power_of_ten(&mut self, low: f64, high: f64) -> f64 {
        10_f64.powf(self.between(low, high))
    }

    /// On a boundary, or off it by anything from one rounding error to a tenth; mostly above it.
    fn near(&mut self, boundary: f64) -> f64 {
        let scale = if boundary == 0.0 { self.pick(&[1.0, 1.0, 1e-290]) } else { boundary.abs() };
        boundary + scale * self.pick(&[0.0, 1.0, 1.0, 1.0, -1.0]) * self.power_of_ten(-16.0, -1.0)
    }

    /// Next to one end of a range, or anywhere in it.
    fn edgy(&mut self, low: f64, high: f64) -> f64 {
        let choices = [self.near(low), -self.near(-high), self.between(low, high)];
        self.pick(&choices)
    }

    /// One time in `odds`, one of these lines.
    fn rarely(&mut self, odds: u32, lines: &[&str]) -> String {
        if self.0.u32(..odds) == 0 { format!("{}\n", self.pick(lines)) } else { String::new() }
    }

    pub fn run(&mut self) -> String {
        let orbit = self.orbit();
        let (from, step) = (self.pick(&[0.0, -50.0, 1e4, -1e10]), self.power_of_ten(-8.0, 2.0));
        let to = from + step * self.pick(&[0.0, 1.0, 3.0, 3.5]);
        let samples = [
            format!("count: {}", self.pick(&[1, 2, 3, 7])),
            format!("count: {}", self.pick(&[1, 2, 3, 7])),
            format!("chi: [{:?}, {:?}]", self.near(0.0), self.edgy(-PI, PI)),
            format!("r: {:?}", self.edgy(2.0, 10.0)),
            format!("t: [0.0, {:?}]", self.edgy(0.0, 100.0)),
            format!("t: {{from: {from:?}, to: {to:?}, step: {step:?}}}"),
        ];
        let sum = ["l_max: 0", "l_max: 1", "l_max: 3", "l_max: 5", "modes: [[0, 0], [2, 2]]"];
        let (samples, sum) = (self.pick(&samples), self.pick(&sum));
        format!("orbit: {{{orbit}}}\nsamples: {{{samples}}}\n{sum}\n{}", self.numerics())
    }

    fn orbit(&mut self) -> String {
        let eccentricities = [self.near(0.0), self.edgy(0.0, 1.0), self.edgy(1.0, 5.0)];
        let e = self.pick(&eccentricities);
        let v = self.edgy(0.0, 1.0);
        // The unstable circular orbit with the energy of that speed parts scattering from capture.
        let x = 1.0 / (1.0 - v * v);
        let whirl = 8.0 / (4.0 - 3.0 * x + (9.0 * x * x - 8.0 * x).sqrt());
        let critical = whirl / (whirl - 3.0).sqrt() / (v * x.sqrt());
        let impacts =
            [self.near(critical), self.edgy(0.0, critical), critical * self.edgy(1.0, 9.0)];
        let radii = [self.edgy(3.0, 6.0), self.edgy(6.0, 30.0), self.near(4.0), self.near(1e6)];
        let r = self.pick(&radii);
        let (energy, momentum) = ((r - 2.0) / (r * (r - 3.0)).sqrt(), r / (r - 3.0).sqrt());
        let start = self.rarely(4, &[", chi0: 1", ", chi0: -3.141592653589793", ", chi0: 1e9"]);
        let orbits = [
            format!("p: {:?}, e: {e:?}", self.near(6.0 + 2.0 * e)) + start.trim(),
            format!("p: {:?}, e: {e:?}", 6.0 + 2.0 * e + r) + start.trim(),
            format!("p: {:?}, e: {e:?}", self.near(3.0 + e * e)),
            format!("p: {r:?}, e: 0"),
            format!("v_inf: {v:?}, b: {:?}", self.pick(&impacts)),
            format!("v_inf: {v:?}, b: {:?}, r0: {:?}", self.pick(&impacts), self.edgy(2.0, 50.0)),
            format!(
                "energy: {:?}, angular_momentum: {:?}, r0: {:?}",
                self.near(energy),
                self.near(momentum),
                self.near(r)
            ),
            format!(
                "energy: {:?}, angular_momentum: {:?}, r0: {:?}",
                self.edgy(0.0, 1.0) + self.pick(&[0.0, 1.0]),
                self.edgy(0.0, 4.0),
                self.edgy(2.0, 20.0)
            ),
        ];
        self.pick(&orbits)
    }

    fn numerics(&mut self) -> String {
        let spectral = [
            "solver.nodes: 8",
            "solver.nodes: 128",
            "solver.step: 1e6",
            "solver.step: 1e-4",
            "solver.crowding: 0",
            "solver.crowding: 30",
        ];
        let characteristic = [
            "solver.scheme: second",
            "solver.scheme: mixed",
            "solver.rise_with_l: 0",
            "solver.rise_with_l: 10",
            "solver.extrapolate: no",
            "solver.on_cell_tips: yes",
        ];
        let tolerance = self.pick(&[0.999, 0.1, 0.01, 0.01, 1e-300]);
        let solver = match self.0.u32(..4) {
            0 => {
                let own = self.rarely(2, &characteristic);
                format!("solver: {{method: characteristic, points_per_M: 2}}\n{own}")
            }
            _ => format!("tolerance: {tolerance:?}\n{}", self.rarely(4, &spectral)),
        };
        let fit = ["fit.terms: 0", "fit.window: 1", "fit.known_terms: 1", "fit.known_terms: 10"];
        let warm_up = ["solver.warm_up: 0", "solver.warm_up: 30", "solver.warm_up: 1e9"];
        solver + &self.rarely(4, &warm_up) + &self.rarely(8, &fit)
    }

    pub fn survey(&mut self) -> String {
        let (e_max, gap) = (self.edgy(0.0, 1.0), self.power_of_ten(-6.0, 2.0));
        let e_min = self.edgy(0.0, e_max) * self.pick(&[0.0, 1.0]);
        let limits = [6.0 + 2.0 * e_max + gap + self.power_of_ten(-9.0, 2.0), 1e6];
        let (p_max, [across, up]) = (self.pick(&limits), self.pick(&[[3, 3], [3, 200], [40, 3]]));
        format!(
            "grid: {{gap: {gap:?}, p_max: {p_max:?}, e_min: {e_min:?}, e_max: {e_max:?}, \
             p_nodes: {across}, e_nodes: {up}}}\n{}samples.count: 8\nl_max: 3\n{}",
            self.rarely(4, &["grid.held_out: 4", "grid.held_out: 78", "grid.held_out: 398"]),
            self.numerics()
        )
    }

    /// p and e next to the edges of the built-in table.
    fn tabulated_orbit(&mut self) -> (f64, f64) {
        let e = self.edgy(0.0, 0.7);
        let least = 6.05 + 2.0 * e;
        let choices = [self.edgy(least, 30.0), self.edgy(least, least + 0.3)];
        (self.pick(&choices), e)
    }

    pub fn inspiral(&mut self) -> String {
        let (p, e) = self.tabulated_orbit();
        let (epsilon, step) = (self.edgy(0.0, 1.0), self.power_of_ten(-1.0, 2.0));
        let ends =
            [step * self.pick(&[0.0, 1.0, 3.0, 90.0]), self.near(0.0), self.near(7.0 * step)];
        let times = [
            format!("t_max: {:?}\nsamples.step: {step:?}", self.pick(&ends)),
            format!("t_max: {:?}", self.power_of_ten(-3.0, 15.0)),
            format!("samples.step: {:?}", self.pick(&[1e-9, step, step, 1e300])),
        ];
        format!(
            "orbit: {{p: {p:?}, e: {e:?}, chi0: {:?}}}\nepsilon: {epsilon:?}\nforce: {}\n{}\n{}",
            self.pick(&[0.0, 1.0, PI, -1e6]),
            self.pick(&["full", "dissipative", "adiabatic"]),
            self.pick(&times),
            self.rarely(3, &["tolerance: 1e-14", "tolerance: 1e-6"])
        )
    }

    /// The arguments of the command.
    pub fn lookup(&mut self) -> String {
        let (p, e) = self.tabulated_orbit();
        let chi = format!("--chi={:?},1e300", self.near(PI));
        format!("--p={p:?} --e={e:?} {}", self.pick(&[&*chi, "--count=1", "--count=7"]))
    }

    /// The input without its comments, and with a few characters, values or lines changed.
    pub fn damage(&mut self, text: &str) -> String {
        let lines = text.lines().filter_map(|line| line.split('#').next()).map(str::trim_end);
        let mut lines: Vec<_> = lines.filter(|line| !line.is_empty()).map(String::from).collect();
        let marks: Vec<_> = ":,.-[]{}&*!?|\"\\\t\n\u{1b} 019eé".chars().collect();
        let values = r#"0 -1 1 3 1e300 -1e300 1e-300 .nan null auto [] {} [[1]] "\e" *a"#;
        for _ in 0..self.0.usize(1..3) {
            let (at, other) = (self.0.usize(..lines.len()), self.pick(&lines));
            let mut characters: Vec<_> = lines[at].chars().chain([' ']).collect();
            let place = self.0.usize(..characters.len());
            characters[place] = self.pick(&marks);
            let key = lines[at].split(':').next().unwrap_or_default();
            let changed = format!("{key}: {}", self.pick(&values.split(' ').collect::<Vec<_>>()));
            let typo = String::from_iter(characters);
            lines[at] = self.pick(&[&*typo, &typo, &changed, &changed, &other, ""]).into();
        }
        lines.join("\n")
    }
}
