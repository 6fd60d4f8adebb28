class Account { int sum; }
class Bank { Account first; }
