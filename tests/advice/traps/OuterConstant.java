class Main {
  static final long STEP = 0x10L;
  static int twice(int n) { return n + n; }
  static class Walker { long at; class Foot { } void go() { at += STEP + twice(1); } }
  static long run() { Walker w = new Walker(); w.go(); return w.at; }
}
