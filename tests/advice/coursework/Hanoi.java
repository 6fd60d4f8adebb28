class Hanoi {
    int moves;
    void solve(int discs, int from, int to, int via) {
        if (discs == 0) return;
        solve(discs - 1, from, via, to);
        moves += 1;
        solve(--discs, via, to, from);
    }
}
public class Main {
    static int run() { Hanoi h = new Hanoi(); h.solve(4, 1, 3, 2); return h.moves; }
}
