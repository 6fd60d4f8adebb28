class Pizza {
    private int toppings;
    private boolean large;
    Pizza topping() { toppings++; return this; }
    Pizza large() { large = true; return this; }
    int price() { return (large ? 12 : 8) + 2 * toppings; }
}
public class Main {
    static int run() {
        return new Pizza()
            .topping()
            .large()
            .topping()
            .price();
    }
}
