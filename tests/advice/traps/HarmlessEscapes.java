class Main { static int run() { int k = 1; // caf\u00e9, \\u000a k = 2;
  return ++k; } }
