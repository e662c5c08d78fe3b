//! What the interpreter promises to a `Library`.

use std::sync::{Arc, Mutex};

use revcheck::Term;
use revcheck::conform::protocol::{Greeting, Request};
use revcheck::conform::{Body, Isolation, Library, Refused, Value, serve};
use revcheck::threaded::Threaded;

type Log = Arc<Mutex<Vec<&'static str>>>;

/// Keeps a log of calls, and cannot write.
struct Logger(Log);

struct Handle(Log);

impl Drop for Handle {
    fn drop(&mut self) {
        self.0.lock().unwrap().push("drop");
    }
}

impl Logger {
    fn note(&self, call: &'static str) {
        self.0.lock().unwrap().push(call);
    }
}

impl Library for Logger {
    type Revision = ();
    type Location = Value;
    type Handle = Handle;

    fn greeting(&self) -> Greeting {
        Greeting::new("logger")
    }

    fn main(&self, body: &mut dyn FnMut(&mut ())) {
        body(&mut ());
        self.note("end");
    }

    fn create(&self, (): &mut (), _: Isolation, value: Value) -> Value {
        self.note("create");
        value
    }

    fn get(&self, (): &mut (), location: &Value) -> Value {
        self.note("get");
        location.clone()
    }

    fn set(&self, (): &mut (), _: &Value, value: Value) {
        panic!("cannot write {value}");
    }

    fn fork(&self, (): &mut (), body: Body<()>) -> Handle {
        self.note("fork");
        body(&mut ());
        Handle(Arc::clone(&self.0))
    }

    fn join(&self, (): &mut (), _: &Handle) -> Result<(), Refused> {
        self.note("join");
        Ok(())
    }
}

fn answer(library: impl Library, program: Term) -> serde_json::Value {
    let mut output = Vec::new();
    serve(library, Request::new(1, program).to_line().unwrap().as_bytes(), &mut output).unwrap();
    String::from_utf8(output).unwrap().lines().last().unwrap().parse().unwrap()
}

#[test]
fn a_handle_is_dropped_when_its_scope_ends_and_before_main_does() {
    for (program, calls) in [
        ("rfork unit; !(ref 1)", "fork drop create get end"),
        ("let r = rfork unit in ref 1; rjoin r", "fork create join drop end"),
        ("rfork (rfork unit)", "fork fork drop drop end"),
    ] {
        let log = Log::default();
        answer(Logger(Arc::clone(&log)), program.parse().unwrap());
        assert_eq!(log.lock().unwrap().join(" "), calls, "{program}");
    }
}

#[test]
fn a_panic_is_an_error_with_its_place_even_in_an_unjoined_revision() {
    for program in ["ref 1 := 2", "rfork (ref 1 := 2); 0"] {
        let answer = answer(Logger(Log::default()), program.parse().unwrap());
        let message = answer["message"].as_str().unwrap();
        assert!(message.contains(file!()) && message.ends_with("cannot write 2"), "{message}");
    }
}

#[test]
fn a_collapse_stops_the_revisions_that_would_never_end() {
    let program = r"let r = rfork unit in rfork ((\x. x x) (\x. x x)); rjoin r; rjoin r";
    assert_eq!(answer(Threaded::new(), program.parse().unwrap())["outcome"], "collapsed");
}

#[test]
#[ignore = "long"]
fn deep_recursion_scopes_and_closures_need_no_stack() {
    let sum = r"let sum = \f. \n. if n == 0 then 0 else n + f f (n - 1) in sum sum 100000";
    assert_eq!(answer(Threaded::new(), sum.parse().unwrap())["value"], "5000050000");
    let wrap = r"let wrap = \f. \n. \g. if n == 0 then g else f f (n - 1) (\u. g u) in
        rjoin (rfork (wrap wrap 100000 (\u. u))); 1";
    assert_eq!(answer(Threaded::new(), wrap.parse().unwrap())["value"], "1");
    let lets = (0..50_000).fold(Term::var("x"), |body, n| Term::let_in("x", Term::int(n), body));
    assert_eq!(answer(Threaded::new(), lets)["value"], "0");
}
