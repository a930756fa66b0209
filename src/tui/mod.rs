pub fn run(
    _: Option<std::path::PathBuf>,
    _: Option<&'static crate::source::Encoding>,
    _: crate::twolevel::Overrides,
) -> anyhow::Result<()> {
    anyhow::bail!("the workbench is not built yet; see `twolab --help` for the commands")
}
