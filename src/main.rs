fn main() -> std::process::ExitCode {
    twolab::run()
}
