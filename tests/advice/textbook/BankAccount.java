package com.example.bank;

import java.util.Objects;

/**
 * A simple bank account.
 */
public class BankAccount {
    private static final int OVERDRAFT_LIMIT = -100;

    private final int id;
    private long balance;

    /** Opens an account. */
    public BankAccount(int id, long balance) {
        this.id = id;
        this.balance = balance; // in cents
    }

    public long getBalance() {
        return balance;
    }

    public void deposit(long amount) {
        if (amount > 0) {
            balance += amount;
        }
    }

    public boolean withdraw(long amount) {
        if (balance - amount < OVERDRAFT_LIMIT) {
            return false;
        }
        balance -= amount + 1;
        return true;
    }

    public void transferTo(BankAccount other, long amount) {
        if (withdraw(amount)) other.deposit(amount);
    }

    public static void main(String[] args) {
        BankAccount a = new BankAccount(1, 1_000L);
        BankAccount b = new BankAccount(2, 0);
        a.transferTo(b, 250);
    }
}
