class Other { static int size() { return 1; } }
class Main { static int run() { Other o = null; return o.size(); } }
