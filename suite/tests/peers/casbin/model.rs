//! The models that can be imported, and the lines of their policies.

use fastrand::Rng;

pub const DOMAINS: [&str; 2] = ["east", "west"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effects {
    /// Lines have no effect column.
    None,
    /// They have one, but only allows count.
    AllowsOnly,
    DeniesOverride,
}

#[derive(Debug, Clone, Copy)]
pub struct Model {
    pub subjects: &'static str,
    pub objects: &'static str,
    pub actions: &'static str,
    pub has_domains: bool,
    pub effects: Effects,
    pub has_root: bool,
    pub has_unused_p2: bool,
}

impl Model {
    /// `actions` is empty if they are not compared.
    ///
    /// Any 48 seeds in a row give each combination of subjects, domains, effects and root.
    pub fn numbered(seed: u64, objects: &'static str, actions: &'static str) -> Self {
        let (subjects, has_domains) = [
            ("r.sub == p.sub", false),
            ("g(r.sub, p.sub)", false),
            ("g(r.sub, p.sub)", false),
            ("g(r.sub, p.sub, r.dom)", true),
            ("g(r.sub, p.sub)", true),
            ("r.sub == p.sub", true),
        ][seed as usize % 6];
        let effects =
            [Effects::DeniesOverride, Effects::None, Effects::DeniesOverride, Effects::AllowsOnly]
                [seed as usize / 6 % 4];
        let (has_root, has_unused_p2) = (seed / 24 % 2 == 1, seed % 5 == 4);
        Self { subjects, objects, actions, has_domains, effects, has_root, has_unused_p2 }
    }

    pub fn has_paths(&self) -> bool {
        self.objects.starts_with("keyMatch")
    }

    fn links_have_domains(&self) -> bool {
        self.subjects.contains("r.dom")
    }

    pub fn text(&self) -> String {
        let Self { subjects, objects, actions, .. } = self;
        let only_if = |holds: bool, text| if holds { text } else { "" };
        let dom = only_if(self.has_domains, "dom, ");
        let eft = only_if(self.effects != Effects::None, ", eft");
        let third = only_if(self.links_have_domains(), ", _");
        let no_deny =
            only_if(self.effects == Effects::DeniesOverride, " && !some(where (p.eft == deny))");
        let and = only_if(!actions.is_empty(), " && ");
        let domains = only_if(self.has_domains, " && r.dom == p.dom");
        let second = only_if(self.has_unused_p2, "p2 = sub, act\n");
        let root = only_if(self.has_root, " || r.sub == \"root\"");
        format!(
            "[request_definition]\nr = sub, {dom}obj, act\n\
             [policy_definition]\np = sub, {dom}obj, act{eft}\n{second}\
             [role_definition]\ng = _, _{third}\ng2 = _, _\n\
             [policy_effect]\ne = some(where (p.eft == allow)){no_deny}\n\
             [matchers]\nm = {subjects}{domains} && {objects}{and}{actions}{root}\n"
        )
    }

    pub fn rule(&self, rng: &mut Rng, subject: &str, object: &str, action: &str) -> String {
        let domain =
            if self.has_domains { format!("{}, ", pick(rng, &DOMAINS)) } else { "".into() };
        let effect = match self.effects {
            Effects::None => "",
            _ => pick(rng, &[", allow", ", allow", ", deny"]),
        };
        format!("p, {subject}, {domain}{object}, {action}{effect}\n")
    }

    pub fn link(&self, member: &str, group: &str, domain: &str) -> String {
        let domain = if self.links_have_domains() { format!(", {domain}") } else { "".into() };
        format!("g, {member}, {group}{domain}\n")
    }
}

pub fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}
