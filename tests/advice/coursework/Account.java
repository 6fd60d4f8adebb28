/** A bank account that cannot be overdrawn. */
class Account {
    public static final int FEE = 2;
    private int balance;

    public Account(int openingBalance) {
        balance = openingBalance;
    }
    public boolean withdraw(int amount) {
        if (amount + FEE > balance) {
            return false;
        }
        balance -= amount + FEE;
        return true;
    }
    public void deposit(int amount) { this.balance += amount; }
    public void transfer(Account other, int amount) {
        if (!withdraw(amount)) return;
        other.deposit(amount);
    }
    public int getBalance() { return balance; }
}
public class Main {
    static int run() {
        Account a = new Account(100), b = new Account(0);
        a.transfer(b, 60);
        a.transfer(b, 60);
        return a.getBalance() * 1000 + b.getBalance() + Account.FEE;
    }
}
